// Axes, and the stroke on a bar with which the page draws a figure and its interval.
// A scale has `ticks`, and `at(value)`: how far along it the value lies, from 0 to 1.
"use strict";
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const clamp = (share) => Math.min(1, Math.max(0, share));

function logScale(smallest, largest, tickCount) {
  const middle = Math.log10(smallest * largest) / 2;
  const width = Math.max(Math.log10(largest / smallest), 0.2);
  const low = middle - width / 2;
  let ticks = [];
  // The roundest steps that give enough ticks.
  for (const steps of [[1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 4, 6], [1, 1.2, 1.4, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8]]) {
    ticks = [];
    for (let power = Math.floor(low); power <= low + width; power++) ticks.push(...steps.map((step) => step * 10 ** power));
    ticks = ticks.filter((tick) => Math.abs(Math.log10(tick) - middle) <= width / 2);
    if (ticks.length > tickCount / 2) break;
  }
  return {
    ticks: ticks.filter((_, place) => place % Math.ceil(ticks.length / tickCount) === 0),
    at: (value) => clamp((Math.log10(value) - low) / width),
  };
}

// A thin row's interval may run off the scale rather than squeeze the rest.
function scoreScale(rows, tickCount = 4) {
  const floor = least(rows.map((row) => row.score)) / 4;
  const low = Math.max(floor, least(rows.map((row) => row.score_low ?? row.score)));
  return logScale(low, most(rows.map((row) => row.score_high ?? row.score)), tickCount);
}

function linearScale(low, high, tickCount, smallestStep = 0) {
  const rough = Math.max((high - low) / tickCount, smallestStep);
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(rough))).find((size) => size >= rough);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) ticks.push(+(count * step).toPrecision(12));
  return { ticks, at: (value) => clamp((value - low) / (high - low)) };
}

// Covers these rows' rank ranges, the best rank at 0.
function rankScale(rows) {
  const best = least(rows.map((row) => row.rank_low ?? row.rank));
  // A few places at least, or a move of one would look like a leap.
  const worst = most([Math.min(best + 4, overall.length), ...rows.map((row) => row.rank_high ?? row.rank)]);
  const margin = Math.max(0.5, (worst - best) / 40);
  const scale = linearScale(best - margin, worst + margin, 5, 1);
  // First place has a tick, though it is no round number.
  const round = scale.ticks.filter((tick) => tick > 1);
  return { ...scale, ticks: best === 1 ? [1, ...round] : round };
}

function mark(scale, className, value, text = "") {
  const node = make("span", className, text);
  node.style.left = `${100 * scale.at(value)}%`;
  return node;
}

function track(scale, value, low, high) {
  const node = make("div", "track", ...scale.ticks.map((tick) => mark(scale, "grid", tick)));
  if (low != null) {
    const band = mark(scale, "band", low);
    band.style.width = `${100 * (scale.at(high) - scale.at(low))}%`;
    node.append(band);
  }
  node.append(mark(scale, "point", value));
  return node;
}

function tickLabels(scale, write) {
  return make("div", "track", ...scale.ticks.map((tick, place) => mark(scale, place % 2 ? "tick minor" : "tick", tick, write(tick))));
}

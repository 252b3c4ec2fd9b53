// The ranking table and the chosen row's panel. Names only ever reach the page as text nodes.
"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const PAGE = 100;
const everyone = data.name.map((_, index) => index);
const hasIntervals = data.score_low[0] !== null;
const state = { chosen: 0, stay: null, sort: "rank", descending: false, shown: PAGE };
// The scores and ranks on show: the published ones, or those of the slider.
let now = { score: data.score, rank: data.rank };

function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function button(text, action) {
  const node = make("button", "", text);
  node.type = "button";
  if (action) node.addEventListener("click", action);
  return node;
}

const significant = (digits) => new Intl.NumberFormat("en-US", { minimumSignificantDigits: digits, maximumSignificantDigits: digits });
const formats = { 2: significant(2), 3: significant(3) };

function percent(share, digits = 3) {
  const value = 100 * share;
  if (value !== 0 && Math.abs(value) < 1e-5) return `${value.toExponential(0)}%`;
  return `${formats[digits].format(value)}%`;
}

const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f\p{P}\s]/gu, "").toLowerCase();
const folded = data.name.map(fold);
const ordinals = new Intl.PluralRules("en", { type: "ordinal" });
const ordinal = (rank) => rank + ({ one: "st", two: "nd", few: "rd" }[ordinals.select(rank)] ?? "th");
const span = (low, high) => (low === high ? `${low}` : `${low}–${high}`);

// A score is proportional to 1 / (1 - stay), with everything else unchanged.
function rerank() {
  if (state.stay === null) return { score: data.score, rank: data.rank };
  const raw = data.score.slice();
  raw[state.chosen] *= data.leave[state.chosen] / (1 - state.stay);
  const total = raw.reduce((sum, value) => sum + value);
  const score = raw.map((value) => value / total);
  const rank = [];
  everyone.slice().sort((a, b) => score[b] - score[a]).forEach((index, place, order) => {
    const above = order[place - 1];
    rank[index] = place && score[index] > score[above] * (1 - 1e-9) ? rank[above] : place + 1;
  });
  return { score, rank };
}

// One axis for all rows. A thin row's interval may run off it rather than squeeze the rest.
const axis = (() => {
  const least = (values) => values.reduce((a, b) => Math.min(a, b));
  const low = Math.log10(Math.max(least(hasIntervals ? data.score_low : data.score), least(data.score) / 4));
  const high = Math.log10((hasIntervals ? data.score_high : data.score).reduce((a, b) => Math.max(a, b)));
  const width = Math.max(high - low, 0.1);
  const steps = width > 2.2 ? [1] : width > 1.1 ? [1, 3] : width > 0.5 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 6];
  let ticks = [];
  for (let power = Math.floor(low); power <= high; power++) ticks.push(...steps.map((step) => step * 10 ** power));
  ticks = ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high);
  ticks = ticks.filter((_, place) => place % Math.ceil(ticks.length / 4) === 0);
  return { ticks, at: (score) => 100 * Math.min(1, Math.max(0, (Math.log10(score) - low) / width)) };
})();

function mark(className, score, text = "") {
  const node = make("span", className, text);
  node.style.left = `${axis.at(score)}%`;
  return node;
}

function plotCell(index) {
  const track = make("div", "track", ...axis.ticks.map((tick) => mark("grid", tick)));
  if (hasIntervals && state.stay === null) {
    const [low, high] = [data.score_low[index], data.score_high[index]];
    const band = mark("band", low);
    band.style.width = `${axis.at(high) - axis.at(low)}%`;
    track.append(band);
    track.title = `95% interval: ${percent(low)} to ${percent(high)}`;
    track.setAttribute("role", "img");
  }
  track.append(mark("point", now.score[index]));
  return [track];
}

function rankCell(index) {
  const gained = data.rank[index] - now.rank[index];
  if (state.stay !== null) {
    const change = gained ? [make("small", gained > 0 ? "up" : "down", `${gained > 0 ? "▲" : "▼"} ${Math.abs(gained)}`)] : [];
    return [make("b", "", `${now.rank[index]}`), ...change];
  }
  const range = hasIntervals ? span(data.rank_low[index], data.rank_high[index]) : `${data.rank[index]}`;
  return [make("b", "", range), ...(range === `${data.rank[index]}` ? [] : [make("small", "", `${data.rank[index]}`)])];
}

const flagsOf = (index) => data.flags[index].split(",").filter(Boolean);
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const columns = [
  { id: "rank", title: "Rank", css: "rank", key: (i) => now.rank[i], cell: rankCell },
  { id: "name", title: capital(data.nouns.one), css: "name", key: (i) => folded[i],
    cell: (i) => [button(data.name[i]), ...flagsOf(i).map((flag) => make("span", "flag", flag))] },
  { id: "plot", css: "plot", cell: plotCell },
  { id: "score", title: "Score", css: "number", key: (i) => now.score[i], largestFirst: true, cell: (i) => [percent(now.score[i])] },
  { id: "stay", title: capital(data.nouns.stay), css: "number stay", key: stayOf, largestFirst: true,
    cell: (i) => [`${Math.round(100 * stayOf(i))}%`] },
  ...data.baselines.map(({ title, rank }) => (
    { id: title, title, css: "number baseline", key: (i) => rank[i] ?? Infinity, cell: (i) => [`${rank[i] ?? ""}`] })),
];

function stayOf(index) {
  return index === state.chosen && state.stay !== null ? state.stay : data.stay[index];
}

function drawHead() {
  const cells = columns.map((column) => {
    const ticks = axis.ticks.map((tick, place) => (
      mark(place % 2 ? "tick minor" : "tick", tick, `${+(100 * tick).toPrecision(2)}%`)));
    const content = column.key ? button(column.title, () => sortBy(column)) : make("div", "track", ...ticks);
    column.head = make("th", column.css, content);
    column.head.scope = "col";
    return column.head;
  });
  byId("table").tHead.replaceChildren(make("tr", "", ...cells));
}

function sortBy(column) {
  state.descending = state.sort === column.id ? !state.descending : Boolean(column.largestFirst);
  state.sort = column.id;
  drawRows();
}

function drawRows() {
  const query = fold(byId("search").value);
  const sorted = columns.find((column) => column.id === state.sort);
  const sign = state.descending ? -1 : 1;
  const found = everyone.filter((index) => folded[index].includes(query));
  found.sort((a, b) => sign * ((sorted.key(a) > sorted.key(b)) - (sorted.key(a) < sorted.key(b))));
  const inTiers = hasIntervals && state.sort === "rank" && state.stay === null && !query;
  const rows = document.createDocumentFragment();
  found.slice(0, state.shown).forEach((index, place) => {
    if (inTiers && data.tier[index] !== data.tier[found[place - 1]]) {
      const label = make("th", "", `Tier ${data.tier[index]}`);
      label.colSpan = columns.length;
      rows.append(make("tr", "tier", label));
    }
    const row = make("tr", index === state.chosen ? "chosen" : "", ...columns.map((c) => make("td", c.css, ...c.cell(index))));
    row.dataset.index = index;
    rows.append(row);
  });
  byId("table").tBodies[0].replaceChildren(rows);
  columns.forEach((column) => column.head.removeAttribute("aria-sort"));
  sorted.head.setAttribute("aria-sort", state.descending ? "descending" : "ascending");
  byId("found").textContent = !query ? "" : found.length ? `${found.length} found` : "None ranked by that name. See who was left out, below.";
  byId("more").hidden = found.length <= state.shown;
  byId("more").textContent = `Show more (${(found.length - state.shown).toLocaleString("en-US")} to go)`;
}

function drawBars(id, pairs, label) {
  const most = Math.max(...pairs.map(([, value]) => Math.abs(value)));
  const items = pairs.map(([index, value]) => {
    const name = button(data.name[index], () => choose(index, true));
    const item = make("li", "", name, make("span", "", label(value)));
    item.style.setProperty("--share", `${(100 * Math.abs(value)) / most}%`);
    return item;
  });
  byId(id).replaceChildren(...(items.length ? items : [make("li", "note", "None.")]));
}

function summary(index) {
  let text = `Ranks ${ordinal(data.rank[index])} of ${everyone.length.toLocaleString("en-US")}`;
  if (hasIntervals && data.rank_low[index] !== data.rank_high[index]) {
    text += `, and could be anywhere from ${ordinal(data.rank_low[index])} to ${ordinal(data.rank_high[index])}`;
  }
  text += `. It holds ${percent(data.score[index])} of all authority`;
  if (hasIntervals) text += ` (${percent(data.score_low[index])} to ${percent(data.score_high[index])})`;
  return [`${text}.`, ...flagsOf(index).map((flag) => data.flag_meanings[flag])].join(" ");
}

function drawSlider() {
  if (!data.slider) return;
  const index = state.chosen;
  const stay = `${(100 * stayOf(index)).toFixed(1)}%`;
  byId("slider").value = 100 * stayOf(index);
  byId("slider-value").textContent = stay;
  byId("reset").hidden = byId("scenario").hidden = state.stay === null;
  byId("slider-result").textContent = state.stay === null
    ? `That is its real ${data.nouns.stay}. Move the slider to rerank everyone.`
    : `It would rank ${ordinal(now.rank[index])}, with a score of ${percent(now.score[index])}.`;
  byId("scenario").textContent = `A what-if, not the published ranking: ${data.name[index]} with a ${data.nouns.stay} of ${stay}. Ranges are hidden.`;
}

function setStay(stay) {
  state.stay = stay;
  now = rerank();
  drawSlider();
  drawRows();
}

function choose(index, moveFocus) {
  state.chosen = index;
  setStay(null);
  byId("detail-name").textContent = data.name[index];
  byId("detail-summary").textContent = summary(index);
  drawBars("outflow", data.outflow[index], (value) => percent(value, 2));
  drawBars("inflow", data.inflow[index], (value) => percent(value, 2));
  document.querySelectorAll(".pairs").forEach((node) => { node.hidden = !data.partners; });
  for (const id of data.partners ? ["partners", "competitors"] : []) {
    drawBars(id, data[id][index], (value) => (value > 0 ? "+" : "−") + percent(Math.abs(value) / 100, 2));
  }
  document.dispatchEvent(new Event("chosen"));
  if (moveFocus) {
    byId("detail").focus({ preventScroll: true });
    byId("detail").scrollTop = 0;
    if (getComputedStyle(byId("detail")).position === "static") byId("detail").scrollIntoView();
  }
}

function backToTable() {
  (document.querySelector("#table .chosen button") ?? byId("search")).focus();
}

byId("table").addEventListener("click", (event) => {
  const row = event.target.closest("tr[data-index]");
  if (row) choose(Number(row.dataset.index), true);
});
byId("detail").addEventListener("keydown", (event) => event.key === "Escape" && backToTable());
byId("back").addEventListener("click", backToTable);
byId("search").addEventListener("input", () => { state.shown = PAGE; drawRows(); });
byId("more").addEventListener("click", () => { state.shown *= 4; drawRows(); });
byId("slider")?.addEventListener("input", (event) => setStay(event.target.value / 100));
byId("reset")?.addEventListener("click", () => { setStay(null); byId("slider").focus(); });
window.addEventListener("beforeprint", () => {
  state.shown = everyone.length;
  drawRows();
  byId("unranked")?.setAttribute("open", "");
});
drawHead();
choose(0, false);

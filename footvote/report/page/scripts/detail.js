// The panel about the chosen row.
"use strict";
function summary(row, among) {
  const range = row.rank_low === row.rank_high ? "" : `, and could be anywhere from ${ordinal(row.rank_low)} to ${ordinal(row.rank_high)}`;
  return `Ranks ${ordinal(row.rank)} of ${whole(among)}${range}. It holds ${percent(row.score)} of all authority`
    + (row.score_low == null ? "." : ` (${percent(row.score_low)} to ${percent(row.score_high)}).`);
}

function againstNext(id) {
  const chance = data.above_next[id];
  if (chance == null) return "";
  const share = chance > 0.99 ? "over 99" : Math.round(100 * chance);
  return `The chance that it is ahead of the next, ${data.names[id + 1]}, is ${share}%.`;
}

function drawBars(id, entries, describe) {
  const longest = most(entries.map(([, value]) => Math.abs(value)));
  const items = entries.map(([other, value, count]) => {
    const item = make("li", "", button(data.names[other], () => choose(other, true)), make("span", "", describe(value, count)));
    item.style.setProperty("--share", `${(100 * Math.abs(value)) / longest}%`);
    return item;
  });
  byId(id).replaceChildren(...(items.length ? items : [make("li", "note", "None.")]));
}

function drawSupport({ id, wins, effective_wins }) {
  byId("support").hidden = !data.carrying.length;
  if (byId("support").hidden) return;
  const { win, wins: many, over } = data.words;
  const counted = (count) => `${amount(count)} ${count === 1 ? win : many}`;
  byId("support-summary").textContent = `Effective wins: ${effectiveWins(effective_wins)}, out of ${counted(wins)}. `
    + `It leans most on its ${many} ${over} these, which bring this share of what it draws from others:`;
  drawBars("carrying", data.carrying[id], (share, count) => `${count ? counted(count) : "assumed"} · ${percent(share, 2)}`);
}

function drawFlows(id) {
  for (const list of ["outflow", "inflow"]) drawBars(list, data[list][id], (share) => percent(share, 2));
  for (const list of data.partners.length ? ["partners", "competitors"] : []) {
    drawBars(list, data[list][id], (value) => (value > 0 ? "+" : "−") + percent(Math.abs(value) / 100, 2));
  }
}

function drawDetail() {
  const { chosen, segment } = state;
  const row = segment ? findRow(segment.ranking, chosen) : overall[chosen];
  byId("detail-name").textContent = data.names[chosen];
  byId("detail-scope").hidden = !segment;
  byId("detail-scope").textContent = segment?.title ?? "";
  byId("detail-summary").textContent = !row
    ? segment ? whyAbsent(segment, chosen) : "It is not in the overall ranking."
    : `${summary(row, segment?.ranked ?? overall.length)} ${segment ? "" : againstNext(chosen)}`;
  byId("detail-flags").replaceChildren(...(row?.flags ?? []).map((flag) => make("p", "caution", data.flag_meanings[flag] ?? flag)));
  // The slider and the flows are known for the overall ranking alone.
  byId("detail-overall").hidden = Boolean(segment) || !row;
  if (byId("detail-overall").hidden) return;
  drawSupport(row);
  drawFlows(chosen);
}

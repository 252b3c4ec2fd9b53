// The main table: the published ranking, one segment's, or the slider's what-if.
"use strict";
const mainTable = new RankingTable(byId("list"), 30, (id) => choose(id, true));
const overallScale = scoreScale(overall);
const baselines = data.baselines.map(({ title, rank }) => rankColumn(title, (row) => rank[row.id]));
const sliderDecimals = stayDecimals(overall) + 1;

// A score is proportional to 1 / (1 - stay), with everything else unchanged.
function rerank() {
  const rows = overall.map(({ id, name, score, stay, flags, effective_wins }) => ({ id, name, score, stay, flags, effective_wins }));
  rows[state.chosen].score *= data.leave[state.chosen] / (1 - state.stay);
  rows[state.chosen].stay = state.stay;
  const total = rows.reduce((sum, row) => sum + row.score, 0);
  rows.sort((a, b) => b.score - a.score).forEach((row, place) => {
    const above = rows[place - 1];
    row.score /= total;
    row.rank = place && row.score > above.score * (1 - 1e-9) ? above.rank : place + 1;
    row.gained = overall[row.id].rank - row.rank;
  });
  return rows;
}

function drawRanking() {
  if (state.segment) {
    mainTable.show(rowsOf(state.segment.ranking), { ...data.words, more: [rankColumn("Overall rank", (row) => overall[row.id]?.rank, "")] });
  } else {
    mainTable.show(state.stay === null ? overall : rerank(), { ...data.words, scale: overallScale, more: baselines });
  }
  drawSlider();
}

function drawSlider() {
  const row = mainTable.rows.find(({ id }) => id === state.chosen);
  byId("scenario").hidden = state.stay === null;
  if (!byId("slider") || !row) return;
  const stay = `${(100 * row.stay).toFixed(sliderDecimals)}%`;
  byId("slider").value = 100 * row.stay;
  byId("slider-value").textContent = stay;
  byId("reset").hidden = state.stay === null;
  byId("slider-result").textContent = state.stay === null
    ? `That is its real ${data.words.stay}. Move the slider to rerank everyone.`
    : `It would rank ${ordinal(row.rank)}, with a score of ${percent(row.score)}.`;
  byId("scenario").textContent = `A what-if, not the published ranking: ${row.name} with its ${data.words.stay} at ${stay}. Ranges are hidden.`;
}

// It reaches well past everyone's real stay, however close to 100% those lie.
function startSlider() {
  const step = 10 ** -sliderDecimals;
  const min = Math.max(0, Math.floor(100 - 300 * most(data.leave)));
  const max = Math.min(100 - step, Math.max(99, 100 - 30 * least(data.leave)));
  withAttributes(byId("slider"), { min, max, step: step.toFixed(sliderDecimals) });
  byId("slider").addEventListener("input", (event) => setStay(event.target.value / 100));
  byId("reset").addEventListener("click", () => { setStay(null); byId("slider").focus(); });
}

function setStay(stay) {
  state.stay = stay;
  drawRanking();
}

function choose(id, moveFocus) {
  state.chosen = id;
  setStay(null);
  drawDetail();
  document.dispatchEvent(new Event("chosen"));
  if (!moveFocus) return;
  byId("detail").focus({ preventScroll: true });
  byId("detail").scrollTop = 0;
  byId("detail").scrollIntoView({ block: getComputedStyle(byId("detail")).position === "static" ? "start" : "nearest" });
}

byId("detail").addEventListener("keydown", (event) => event.key === "Escape" && mainTable.focusChosen());
byId("back").addEventListener("click", () => mainTable.focusChosen());
if (byId("slider")) startSlider();

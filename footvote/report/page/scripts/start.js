// Draws the page, the ranking first.
"use strict";

// Each job is a task of its own, so that the page answers in between. A message, unlike a timer
// or an animation frame, is not held back in a hidden tab.
const queue = new Set();
const channel = new MessageChannel();
channel.port1.onmessage = () => {
  const [job] = queue;
  queue.delete(job);
  if (queue.size) channel.port2.postMessage(null);
  job();
};

function soon(...jobs) {
  if (!queue.size) channel.port2.postMessage(null);
  jobs.forEach((job) => queue.add(job));
}

// A scatter plot returns the function that renames its dots when another row is chosen.
const renamers = new Map();
const scatters = [["value", drawValue], ["two-sides", drawSelectivity]]
  .filter(([id]) => byId(id))
  .map(([id, draw]) => () => renamers.set(id, draw()));
const panelCharts = [drawSegmentRanks, drawHistory];
const charts = [...panelCharts, drawHeat, ...scatters];

function startSelectivity() {
  if (!data.selectivity) return;
  const table = new RankingTable(byId("selectivity-list"), 10, (id) => choose(id, false));
  table.show(rowsOf(data.selectivity), { one: "college", stay: "rejection rate", more: [rankColumn("Rank by preference", (row) => overall[row.id]?.rank)] });
  document.addEventListener("chosen", () => {
    const hadFocus = table.table.contains(document.activeElement);
    table.draw();
    if (hadFocus) table.focusChosen();
  });
}

function startApplicants() {
  if (!data.applicants) return;
  const table = new RankingTable(byId("applicants-list"), 20);
  table.show(rowsOf(data.applicants), { one: "type", stay: "admission rate" });
  table.search.hidden = table.pager.hidden;
}

function listen() {
  let drawnAt = document.body.clientWidth;
  window.addEventListener("resize", () => {
    if (drawnAt !== document.body.clientWidth) soon(...charts);
    drawnAt = document.body.clientWidth;
  });
  document.addEventListener("chosen", () => soon(...panelCharts, ...renamers.values()));
  window.addEventListener("beforeprint", () => byId("unranked")?.setAttribute("open", ""));
  document.body.dataset.ready = "true";
}

soon(() => choose(data.first, false), startSegments, ...charts, startSelectivity, startApplicants, listen);

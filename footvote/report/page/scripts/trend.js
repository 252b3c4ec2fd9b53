// One row's rank over time: across versions, or across years.
"use strict";

// Each step has a short `label`, a `title`, and either a `row` and its `text`, or only a `text`.
function drawTrend(node, steps) {
  const rows = steps.map((step) => step.row).filter(Boolean);
  node.hidden = !rows.length;
  if (node.hidden) return;
  const [width, height, left, top, bottom] = [node.clientWidth || 300, 150, 38, 6, 22];
  const scale = rankScale(rows);
  const pitch = (width - left) / steps.length;
  const x = (k) => left + pitch * (k + 0.5);
  const y = (rank) => top + (height - top - bottom) * scale.at(rank);
  const half = Math.min(5, pitch / 3);
  const every = Math.ceil((8 * most(steps.map((step) => step.label.length)) + 10) / pitch);
  // The line breaks where it was not ranked.
  const path = steps.map(({ row }, k) => (row ? `${steps[k - 1]?.row ? "L" : "M"}${x(k)} ${y(row.rank)}` : "")).join("");
  const marks = steps.map(({ row }, k) => {
    if (!row) return svg("text", { class: "absent", x: x(k), y: height - bottom - 4, "text-anchor": "middle" }, "×");
    const [from, to] = [y(row.rank_low ?? row.rank), y(row.rank_high ?? row.rank)];
    return svg("g", {},
      svg("rect", { class: "band", x: x(k) - half, y: from, width: 2 * half, height: to - from, rx: 2 }),
      svg("rect", { class: "point", x: x(k) - 1.8 * half, y: y(row.rank) - 1, width: 3.6 * half, height: 2 }));
  });
  const description = steps.map((step) => `${step.title}: ${step.text}`).join(". ");
  node.replaceChildren(svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description },
    ...scale.ticks.flatMap((tick) => [
      svg("line", { class: "grid", x1: left, x2: width, y1: y(tick), y2: y(tick) }),
      svg("text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, `${tick}`)]),
    ...steps.flatMap((step, k) => ((steps.length - 1 - k) % every ? [] : svg("text", { x: Math.min(x(k), width - 4 * step.label.length), y: height - 5, "text-anchor": "middle" }, step.label))),
    svg("path", { class: "line", d: path }), ...marks));
  explore(node, {
    count: () => steps.length,
    start: () => steps.length - 1,
    under: (event) => Math.max(-1, Math.min(steps.length - 1, Math.floor((event.clientX - node.getBoundingClientRect().left - left) / pitch))),
    visit: (k) => [[steps[k].title, steps[k].text], marks[k]],
  });
}

function drawHistory() {
  if (!byId("history") || byId("detail-overall").hidden) return;
  drawTrend(byId("history"), data.history.map(({ version, date, ranked, ranks }) => {
    const [rank, rank_low, rank_high] = [ranks.rank, ranks.rank_low, ranks.rank_high].map((column) => column?.[state.chosen] ?? undefined);
    const row = rank && { rank, rank_low, rank_high };
    return { label: `v${version}`, title: `Version ${version}, as of ${date}`, row, text: row ? standing(row, ranked) : "Not ranked" };
  }));
}

// The segment picker, and the chosen row's rank in each segment.
"use strict";
let dimensions = [];

function startSegments() {
  if (!byId("segment")) return;
  dimensions = readJson("segment-data");
  const all = dimensions.flatMap((dimension) => dimension.segments);
  byId("segment").addEventListener("change", (event) => showSegment(all[event.target.value] ?? null));
  document.querySelectorAll("[data-segment]").forEach((node) => node.addEventListener("click", () => {
    showSegment(all[node.dataset.segment]);
    byId("ranking").scrollIntoView();
    byId("segment").focus({ preventScroll: true });
  }));
}

function showSegment(segment) {
  state.segment = segment;
  byId("segment").value = segment?.number ?? "";
  byId("ranking").classList.toggle("of-segment", Boolean(segment));
  byId("segment-note").hidden = !segment;
  if (segment) {
    const shown = segment.ranking.id.length;
    byId("segment-title").textContent = segment.title;
    byId("segment-summary").textContent = `${segment.summary}${shown < segment.ranked ? ` This page holds its top ${whole(shown)}.` : ""}`;
    drawLeftOut(segment);
  }
  mainTable.page = 0;
  choose(state.chosen, false);
}

function drawLeftOut({ left_out, left_out_count }) {
  const unnamed = left_out.reduce((rest, { ids }) => rest - ids.length, left_out_count);
  const items = left_out.map(({ ids, detail }) => make("li", "", make("b", "", ids.map((id) => data.names[id]).join("; ")), `: ${detail}`));
  if (unnamed) items.push(make("li", "", `The warehouse's table left_out has the reasons for ${whole(unnamed)} that this page does not name.`));
  byId("segment-left-out").hidden = !left_out_count;
  byId("segment-left-out").replaceChildren(make("summary", "", `${whole(left_out_count)} in its data could not be ranked`), make("ul", "scrolls", ...items));
}

function whyAbsent(segment, id) {
  if (!segment.ranking) return `This segment could not be ranked. ${segment.summary}`;
  const reason = segment.left_out.find(({ ids }) => ids.includes(id));
  if (reason) return `Not ranked here. ${reason.detail}`;
  const shown = segment.ranking.id.length;
  return shown < segment.ranked ? `Not among the top ${whole(shown)}, which are all that this page holds.` : "Not in this segment's data.";
}

function segmentSteps({ segments }) {
  return segments.map((segment) => {
    const row = segment.ranking && findRow(segment.ranking, state.chosen);
    const text = row ? standing(row, segment.ranked) + flagged(row) : whyAbsent(segment, state.chosen);
    return { segment, row, text, label: segment.label, title: segment.title };
  });
}

function drawAcross(node, steps) {
  const everyone = overall[state.chosen];
  const lines = [{ segment: null, label: "Overall", row: everyone, text: everyone ? standing(everyone, overall.length) : "Not ranked." },
    ...steps.filter((step) => step.segment.ranking)];
  const rows = lines.map((line) => line.row).filter(Boolean);
  const scale = rankScale(rows.length ? rows : [{ rank: 1 }]);
  const head = make("tr", "", make("td", ""), make("th", "plot", tickLabels(scale, String)), make("th", "number", "Rank"));
  const body = lines.map(({ segment, label, row, text }) => {
    const name = withAttributes(make("th", "", button(label, () => { showSegment(segment); byId("detail").focus({ preventScroll: true }); })), { scope: "row" });
    const plot = make("td", "plot", row ? withAttributes(track(scale, row.rank, row.rank_low, row.rank_high), { role: "img", "aria-label": text }) : "");
    const rank = make("td", "number", row ? span(row.rank_low ?? row.rank, row.rank_high ?? row.rank) : "–");
    if (row?.flags.length) rank.prepend(make("span", "flag", "!"), " ");
    return withAttributes(make("tr", segment === state.segment ? "chosen" : "", name, plot, rank), { title: text });
  });
  node.replaceChildren(make("table", "across", make("thead", "", head), make("tbody", "", ...body)));
}

function drawSegmentRanks() {
  dimensions.forEach((dimension, number) => {
    (dimension.is_time ? drawTrend : drawAcross)(byId(`dimension-${number}`), segmentSteps(dimension));
  });
}

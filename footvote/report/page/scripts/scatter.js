// Scores against tuition, and against selectivity.
"use strict";
const LABEL_FONT = 11.5;
const ruler = document.createElement("canvas").getContext("2d");

// Names beside as many of the `wanted` dots as have room. The first always gets one.
function placeLabels(wanted, dots, bounds, longest) {
  ruler.font = `${LABEL_FONT}px ${getComputedStyle(document.body).fontFamily}`;
  // A name keeps its distance from other dots, so that it is plain whose it is.
  const taken = dots.map(({ id, px, py }) => ({ id, left: px - 18, right: px + 18, top: py - 4, bottom: py + 4 }));
  const isInside = (box) => box.left >= bounds.left && box.right <= bounds.right && box.top >= 0 && box.bottom <= bounds.bottom;
  const isFree = (box, id) => !taken.some((other) => other.id !== id
    && box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom);
  return wanted.flatMap(({ id, px, py }, order) => {
    const text = shorten(data.names[id], longest);
    const width = ruler.measureText(text).width;
    const boxes = [px + 9, px - 9 - width].map((left) => ({ left, right: left + width, top: py - 7, bottom: py + 7 })).filter(isInside);
    const box = boxes.find((one) => isFree(one, id)) ?? (order === 0 && (boxes[0] ?? { left: bounds.left, right: bounds.left + width, top: py + 7, bottom: py + 21 }));
    if (!box) return [];
    taken.push({ ...box, left: box.left - 8, right: box.right + 8 });
    return svg("text", { class: id === state.chosen ? "label chosen" : "label", x: box.left, y: box.bottom - 3, "font-size": LABEL_FONT }, text);
  });
}

// Points have `id`, `x`, `y`, and maybe the intervals `xs` and `ys`; the most notable come first.
// An axis has `title`, `write(tick)` and `scale(tickCount)`. `line` is a list of [x, y].
function drawScatter(node, points, { x, y, line = [], describe }) {
  const width = node.clientWidth;
  const height = Math.min(460, Math.max(320, width * 0.55));
  const [across, up] = [x.scale(width < 560 ? 4 : 7), y.scale(6)];
  const bounds = { left: 14 + 7 * most([3, ...up.ticks.map((tick) => y.write(tick).length)]), right: width - 4, top: 28, bottom: height - 44 };
  const toX = (value) => bounds.left + 12 + (bounds.right - bounds.left - 32) * across.at(value);
  const toY = (value) => bounds.bottom - 10 - (bounds.bottom - bounds.top - 16) * up.at(value);
  const notable = points.map((point) => ({ ...point, px: +toX(point.x).toFixed(1), py: +toY(point.y).toFixed(1) }));
  const dots = [...notable].sort((a, b) => a.px - b.px);
  const crowded = dots.length > 300;

  const withIntervals = (dot, className) => svg("g", { class: className },
    svg("path", { class: "reach", d: (dot.xs ? `M${toX(dot.xs[0])} ${dot.py}H${toX(dot.xs[1])}` : "") + (dot.ys ? `M${dot.px} ${toY(dot.ys[0])}V${toY(dot.ys[1])}` : "") }),
    svg("circle", { cx: dot.px, cy: dot.py, r: 5.5 }));
  const [named, visited] = [svg("g", {}), svg("g", {})];
  node.replaceChildren(svg("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
    ...up.ticks.flatMap((tick) => [
      svg("line", { class: "grid", x1: bounds.left, x2: bounds.right, y1: toY(tick), y2: toY(tick) }),
      svg("text", { x: bounds.left - 6, y: toY(tick) + 4, "text-anchor": "end" }, y.write(tick))]),
    ...across.ticks.flatMap((tick) => [
      svg("line", { class: "axis", x1: toX(tick), x2: toX(tick), y1: bounds.bottom, y2: bounds.bottom + 4 }),
      svg("text", { x: toX(tick), y: bounds.bottom + 18, "text-anchor": "middle" }, x.write(tick))]),
    svg("line", { class: "axis", x1: bounds.left, x2: bounds.right, y1: bounds.bottom, y2: bounds.bottom }),
    svg("text", { class: "title", x: 0, y: 12 }, `↑ ${y.title}`),
    svg("text", { class: "title", x: bounds.right, y: height - 5, "text-anchor": "end" }, `${x.title} →`),
    // One path of round strokes: thousands of circles would each be laid out and styled.
    svg("path", { class: crowded ? "dots crowded" : "dots", d: dots.map(({ px, py }) => `M${px} ${py}h0`).join("") }),
    svg("polyline", { class: "fit", points: line.map(([a, b]) => `${toX(a)},${toY(b)}`).join(" ") }),
    named, visited));

  const drawNames = () => {
    const chosen = notable.filter((dot) => dot.id === state.chosen);
    const highest = notable.reduce((a, b) => (b.py < a.py ? b : a));
    const others = [...new Set([highest, dots.at(-1), ...notable])].filter((dot) => dot.id !== state.chosen).slice(0, crowded ? 8 : width < 560 ? 12 : 20);
    named.replaceChildren(...chosen.map((dot) => withIntervals(dot, "chosen")), ...placeLabels([...chosen, ...others], dots, bounds, width < 560 ? 22 : 38));
  };
  drawNames();
  explore(node, {
    count: () => dots.length,
    start: () => Math.max(0, dots.findIndex((dot) => dot.id === state.chosen)),
    under(event) {
      const box = node.getBoundingClientRect();
      const distances = dots.map(({ px, py }) => Math.hypot(event.clientX - box.left - px, event.clientY - box.top - py));
      return least(distances) < 24 ? distances.indexOf(least(distances)) : -1;
    },
    visit(k) {
      visited.replaceChildren(withIntervals(dots[k], "visited"));
      return [[data.names[dots[k].id], ...describe(dots[k])], visited.querySelector("circle")];
    },
    leave: () => visited.replaceChildren(),
    pick: (k) => choose(dots[k].id, false),
  });
  return drawNames;
}

const intervalOf = (row) => row.score_low != null && [row.score_low, row.score_high];
const scoreAxis = (title, rows) => ({ title, write: roundPercent, scale: (tickCount) => scoreScale(rows, tickCount) });

function drawValue() {
  const { id, tuition, slope, intercept } = data.value;
  const fitted = (price) => Math.exp(intercept + slope * price);
  const points = id.map((place, k) => ({ id: place, x: tuition[k], y: overall[place].score, ys: intervalOf(overall[place]) }));
  const surprise = (point) => Math.abs(Math.log(point.y / fitted(point.x)));
  const ends = [least(tuition), most(tuition)];
  return drawScatter(byId("value"), points.sort((a, b) => surprise(b) - surprise(a)), {
    x: { title: "Tuition", write: whole, scale: (tickCount) => linearScale(...ends, tickCount) },
    // The line's ends are on the scale, or it would bend to fit.
    y: scoreAxis("Score", [...id.map((place) => overall[place]), ...ends.map((price) => ({ score: fitted(price) }))]),
    line: ends.map((price) => [price, fitted(price)]),
    describe: (point) => [`Tuition: ${whole(point.x)}`, `Score: ${scoreText(overall[point.id])}${flagged(overall[point.id])}`],
  });
}

function drawSelectivity() {
  const all = rowsOf(data.selectivity);
  const rows = all.filter((row) => overall[row.id]);
  const points = rows.map((row) => ({ id: row.id, row, x: row.score, y: overall[row.id].score, xs: intervalOf(row), ys: intervalOf(overall[row.id]) }));
  const surprise = (point) => Math.abs(Math.log(point.y / point.x));
  return drawScatter(byId("two-sides"), points.sort((a, b) => surprise(b) - surprise(a)), {
    x: scoreAxis("Selectivity: harder to enter", rows),
    y: scoreAxis("Preference: more often chosen", rows.map((row) => overall[row.id])),
    describe: ({ id, row }) => [`Preference: ${standing(overall[id], overall.length)}${flagged(overall[id])}`, `Selectivity: ${standing(row, all.length)}${flagged(row)}`],
  });
}

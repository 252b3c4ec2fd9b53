// The charts. Plotly reads labels as a small HTML, so every name is escaped first.
"use strict";
const asText = (name) => name.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const shorten = (name, length) => ([...name].length > length ? `${[...name].slice(0, length - 1).join("").trimEnd()}…` : name);
const whole = new Intl.NumberFormat("en-US");
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

function plot(id, traces, { xaxis, yaxis, ...layout }) {
  const plain = { fixedrange: true, automargin: true, zeroline: false, gridcolor: colour("rule") };
  return Plotly.react(id, traces, {
    paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)", showlegend: false, dragmode: false,
    font: { family: colour("sans"), color: colour("ink"), size: 12 },
    hoverlabel: { bgcolor: colour("paper"), bordercolor: colour("soft"), font: { color: colour("ink") } },
    margin: { l: 8, r: 12, t: 8, b: 8 }, width: byId(id).clientWidth,
    xaxis: { ...plain, ...xaxis }, yaxis: { ...plain, ...yaxis }, ...layout,
  }, { displayModeBar: false });
}

function drawHeat() {
  const width = byId("heat").clientWidth;
  const narrow = width < 560;
  const places = everyone.slice(0, Math.min(data.heat.length, narrow ? 8 : width < 800 ? 14 : 20));
  const grid = (cell) => places.map((row) => places.map((column) => cell(row, column)));
  const share = (row, column) => 100 * data.heat[row][column];
  const label = (value) => (value === 0 ? "" : value < 0.05 ? "0.0" : value.toFixed(value < 9.95 ? 1 : 0));
  const common = {
    type: "heatmap", x: places, y: places, xgap: 2, ygap: 2, showscale: false, hoverongaps: false,
    hoverinfo: "text", texttemplate: "%{text}", textfont: { size: narrow ? 10 : 11 },
    hovertext: grid((r, c) => `${asText(data.name[r])}<br>to ${asText(data.name[c])}: ${percent(data.heat[r][c])}`),
  };
  const layer = (onDiagonal, colorscale) => ({
    ...common, colorscale,
    z: grid((r, c) => ((r === c) === onDiagonal ? Math.sqrt(share(r, c)) : null)),
    text: grid((r, c) => ((r === c) === onDiagonal ? label(share(r, c)) : "")),
  });
  plot("heat", [
    layer(false, [[0, colour("wash")], [0.5, colour("band")], [1, colour("accent")]]),
    layer(true, [[0, colour("rule")], [1, colour("rule")]]),
  ], {
    height: 50 + places.length * (narrow ? 30 : 32),
    xaxis: { side: "top", showgrid: false, ticks: "", tickvals: places, ticktext: places.map((i) => `${data.rank[i]}`), tickangle: 0,
      title: { text: `to the ${data.nouns.one} ranked`, standoff: 4, font: { size: 12, color: colour("soft") } } },
    yaxis: { autorange: "reversed", showgrid: false, ticks: "", tickvals: places,
      ticktext: places.map((i) => `${asText(shorten(data.name[i], narrow ? 15 : 38))}  <b>${data.rank[i]}</b> `) },
  });
}

function drawValue() {
  if (!data.value) return;
  const { index, amount, line, named } = data.value;
  const narrow = byId("value").clientWidth < 560;
  const middle = (line.x[0] + line.x[1]) / 2;
  const places = index.map((_, k) => k);
  const chosen = places.filter((k) => index[k] === state.chosen);
  const labelled = places.filter((k) => chosen.includes(k) || (!narrow && named.includes(index[k])));
  const at = (some) => ({ type: "scatter", x: some.map((k) => amount[k]), y: some.map((k) => data.score[index[k]]), cliponaxis: false, hoverinfo: "skip" });
  const crowded = index.length > 300;
  // A trace for each look: styling thousands of points one by one takes most of a second.
  plot("value", [
    { type: "scatter", mode: "lines", x: line.x, y: line.y, hoverinfo: "skip", line: { color: colour("soft"), width: 1, dash: "dot" } },
    { ...at(places), mode: "markers", marker: { color: colour("accent"), opacity: crowded ? 0.5 : 0.9, size: crowded ? 4 : 9 },
      hoverinfo: "text", hovertext: index.map((i, k) => `${asText(data.name[i])}<br>${whole.format(amount[k])}: ${percent(data.score[i])}`) },
    { ...at(labelled), mode: "markers+text", text: labelled.map((k) => asText(shorten(data.name[index[k]], 28))),
      marker: { color: labelled.map((k) => colour(chosen.includes(k) ? "chosen" : "accent")), opacity: 1, line: { width: 0 },
        size: labelled.map((k) => (chosen.includes(k) ? 12 : crowded ? 6 : 9)) },
      textfont: { shadow: Array(4).fill(`0 0 3px ${colour("paper")}`).join() },
      textposition: labelled.map((k) => (amount[k] > middle ? "middle left" : "middle right")) },
  ], {
    xaxis: { title: { text: "Tuition" }, tickformat: ",", showgrid: false, showline: true, linecolor: colour("soft") },
    yaxis: { title: { text: "Score" }, type: "log", tickvals: axis.ticks, ticktext: axis.ticks.map((tick) => `${+(100 * tick).toPrecision(2)}%`) },
  });
}

function drawHistory() {
  if (!byId("history")) return;
  const { versions, dates } = data.history;
  const [rank, low, high] = ["rank", "rank_low", "rank_high"].map((key) => data.history[key].map((row) => row[state.chosen]));
  const seen = [...rank, ...low, ...high].filter((value) => value !== null);
  const [best, worst] = [Math.min(...seen), Math.max(...seen)];
  plot("history", [{
    type: "scatter", mode: "lines+markers", x: versions.map((version) => `v${version}`), y: rank,
    line: { color: colour("chosen"), width: 2 }, marker: { size: 7 },
    error_y: { type: "data", symmetric: false, color: colour("soft"), thickness: 1, width: 3,
      array: rank.map((value, k) => (high[k] ?? value) - value), arrayminus: rank.map((value, k) => value - (low[k] ?? value)) },
    hoverinfo: "text", hovertext: rank.map((value, k) => `Rank ${value} as of ${dates[k]}`),
  }], {
    xaxis: { type: "category", showgrid: false, nticks: 8, range: [-0.5, versions.length - 0.5] },
    yaxis: { range: [worst + 0.6, best - 0.6], dtick: Math.max(1, Math.ceil((worst - best) / 4)), tick0: best },
  });
}

// Plotly takes longer to start than all the rest, so it waits until the table is on show.
function startPlotly() {
  if (!window.Plotly) document.head.append(make("script", "", byId("plotly").textContent));
}

function drawCharts() {
  startPlotly();
  drawHistory();
  drawHeat();
  drawValue();
  document.body.dataset.ready = "true";
}

let drawnAt = document.body.clientWidth;
window.addEventListener("resize", () => {
  if (drawnAt !== document.body.clientWidth) drawCharts();
  drawnAt = document.body.clientWidth;
});
document.addEventListener("chosen", () => {
  if (!window.Plotly) return;
  drawHistory();
  drawValue();
});
for (const query of ["(prefers-color-scheme: dark)", "print"]) matchMedia(query).addEventListener("change", drawCharts);
requestAnimationFrame(() => setTimeout(drawCharts));
// A hidden tab is never painted.
setTimeout(() => window.Plotly || drawCharts(), 1000);

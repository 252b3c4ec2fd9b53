// The flows among the top of the ranking. It is a table, so a screen reader can walk it too.
"use strict";

function drawHeat() {
  const node = byId("heat");
  const width = node.clientWidth;
  const rows = overall.slice(0, Math.min(data.heat.length, width < 560 ? 8 : width < 800 ? 14 : 20));
  const largest = most(rows.flatMap((from) => rows.map((to) => (from === to ? 0 : data.heat[from.id][to.id])))) || 1;
  const decimals = largest > 0.01 ? 1 : largest > 0.001 || width < 560 ? 2 : 3;
  const label = (value) => (value === 0 ? "" : value.toFixed(value < 9.95 ? decimals : decimals > 1 && value > 99 ? 1 : 0));
  const cells = rows.map((from) => rows.map((to) => {
    const share = data.heat[from.id][to.id];
    const cell = make("td", from === to ? "diagonal" : "", label(100 * share));
    if (from !== to) cell.style.setProperty("--heat", `${100 * Math.sqrt(share / largest)}%`);
    return cell;
  }));
  const head = make("tr", "", make("td", "", `to the ${data.words.one} ranked`),
    ...rows.map((to) => withAttributes(make("th", "", `${to.rank}`), { scope: "col", title: to.name, "aria-label": `to ${to.name}` })));
  const body = rows.map((from, k) => {
    const name = make("div", "", make("span", "", from.name), make("b", "", `${from.rank}`));
    return make("tr", "", withAttributes(make("th", "", name), { scope: "row", title: from.name }), ...cells[k]);
  });
  node.style.setProperty("--columns", rows.length);
  node.style.setProperty("--longest", `${most([14, ...rows.map((row) => row.name.length)]) + 3}ch`);
  node.replaceChildren(make("table", "", make("thead", "", head), make("tbody", "", ...body)));

  const flat = cells.flat();
  const leave = () => node.querySelector(".visited")?.classList.remove("visited");
  explore(node, {
    count: () => flat.length,
    rowLength: () => rows.length,
    under: (event) => flat.indexOf(event.target),
    leave,
    visit(k) {
      const [from, to] = [rows[Math.floor(k / rows.length)], rows[k % rows.length]];
      leave();
      flat[k].classList.add("visited");
      return [[from.name, `${from === to ? capital(data.words.stay) : `to ${to.name}`}: ${percent(data.heat[from.id][to.id])}`], flat[k]];
    },
  });
}

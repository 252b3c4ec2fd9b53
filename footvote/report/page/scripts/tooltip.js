// The details of whatever is under the pointer, or has been reached with the arrow keys.
"use strict";
const tooltip = byId("tooltip");

function showTip([title, ...lines], x, y) {
  tooltip.replaceChildren(make("b", "", title), ...lines.map((line) => make("div", "", line)));
  tooltip.style.translate = "";
  tooltip.hidden = false;
  const { width, height } = tooltip.getBoundingClientRect();
  const left = Math.max(6, Math.min(x - width / 2, document.documentElement.clientWidth - width - 6));
  tooltip.style.translate = `${left}px ${y > height + 20 ? y - height - 14 : y + 18}px`;
}

function hideTip() {
  tooltip.hidden = true;
}

// Lets pointer, finger and keyboard explore a chart's `count` marks. The chart gives:
//   under(event): the number of the mark there, or -1;   visit(k): its lines of text and its node;
//   and if it likes, start(), pick(k), leave(), and rowLength() for marks in a grid.
function explore(node, chart) {
  let current = -1;
  const leave = () => { hideTip(); chart.leave?.(); };
  const visit = (k) => {
    current = k;
    if (k < 0) return leave();
    const [lines, target] = chart.visit(k);
    const box = target.getBoundingClientRect();
    showTip(lines, box.left + box.width / 2, box.top + box.height / 2);
    return lines;
  };
  const speak = (k) => { byId("spoken").textContent = visit(k).join(". "); };
  // Properties, not listeners: a chart that is drawn again replaces them.
  node.tabIndex = 0;
  node.onpointermove = node.onpointerdown = (event) => { visit(chart.under(event)); };
  node.onpointerleave = (event) => { if (event.pointerType === "mouse") leave(); };
  node.onblur = leave;
  node.onclick = () => { if (current >= 0) chart.pick?.(current); };
  node.onfocus = () => { if (node.matches(":focus-visible")) requestAnimationFrame(() => speak(chart.start?.() ?? 0)); };
  node.onkeydown = (event) => {
    const [count, row] = [chart.count(), chart.rowLength?.() ?? 1];
    const step = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: row, ArrowUp: -row, Home: -current, End: count - 1 - current }[event.key];
    if (event.key === "Escape") leave();
    if (event.key === "Enter" && current >= 0) chart.pick?.(current);
    if (step === undefined) return;
    event.preventDefault();
    if (current + step >= 0 && current + step < count) speak(current + step);
  };
}

document.addEventListener("scroll", hideTip, true);

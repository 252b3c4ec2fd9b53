// A ranking as a table that can be searched, sorted and paged. It draws one page at a time,
// so that a long list answers as fast as a short one.
"use strict";
const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f\p{P}\s]/gu, "").toLowerCase();
const folded = [];
const searchKey = (row) => (folded[row.id] ??= fold(row.name));

function rankCell(row) {
  if (row.gained) return [make("b", "", `${row.rank}`), make("small", row.gained > 0 ? "up" : "down", `${row.gained > 0 ? "▲" : "▼"} ${Math.abs(row.gained)}`)];
  const range = span(row.rank_low ?? row.rank, row.rank_high ?? row.rank);
  return [make("b", "", range), ...(range === `${row.rank}` ? [] : [make("small", "", `${row.rank}`)])];
}

function scoreTrack(scale, row) {
  const node = track(scale, row.score, row.score_low, row.score_high);
  if (row.score_low == null) return node;
  return withAttributes(node, { role: "img", title: `95% interval: ${percent(row.score_low)} to ${percent(row.score_high)}` });
}

// A column of other ranks for the same rows.
function rankColumn(title, rankOf, css = "wide") {
  return { title, css: `number other ${css}`, key: (row) => rankOf(row) ?? Infinity, cell: (row) => [`${rankOf(row) ?? "–"}`] };
}

// For each row in order, how it joins the next: "tier" within one, "gap" where no rank range
// crosses the tier's edge, and "overlap" at any other edge.
function joins(rows) {
  const bestFrom = [];
  for (let k = rows.length - 1; k >= 0; k--) bestFrom[k] = Math.min(rows[k].rank_low, bestFrom[k + 1] ?? Infinity);
  let worst = 0;
  return rows.slice(0, -1).map((row, k) => {
    worst = Math.max(worst, row.rank_high);
    return row.tier === rows[k + 1].tier ? "tier" : worst < bestFrom[k + 1] ? "gap" : "overlap";
  });
}

class RankingTable {
  // `root` is the template's ranking_table. With `onPick`, its rows can be chosen.
  constructor(root, pageSize, onPick) {
    Object.assign(this, { pageSize, onPick, page: 0, sort: "Rank", descending: false, printing: false });
    for (const part of ["search", "found", "pager", "shown"]) this[part] = root.querySelector(`.${part}`);
    this.table = root.querySelector("table");
    this.table.addEventListener("click", (event) => {
      const row = event.target.closest("tr[data-id]");
      if (row) onPick?.(Number(row.dataset.id));
    });
    this.search.addEventListener("input", () => this.turnTo(0));
    this.turners = this.pager.querySelectorAll("button");
    this.turners.forEach((node, forward) => node.addEventListener("click", () => {
      this.turnTo(this.page + (forward ? 1 : -1));
      root.scrollIntoView();
      if (node.disabled) this.turners[1 - forward].focus({ preventScroll: true });
    }));
    for (const event of ["beforeprint", "afterprint"]) {
      window.addEventListener(event, () => { this.printing = event === "beforeprint"; this.draw(); });
    }
  }

  // `rows` are best first. `more` are further columns.
  show(rows, { one, stay, scale = scoreScale(rows), more = [] }) {
    const has = (column) => rows.some((row) => row[column] != null);
    const decimals = stayDecimals(rows);
    Object.assign(this, { rows, fullScale: scale });
    // Short names leave more room for the intervals.
    this.table.style.setProperty("--longest", `${most(rows.map((row) => row.name.length))}em / 1.4`);
    this.columns = [
      { title: "Rank", css: "rank", key: (row) => row.rank, cell: rankCell },
      { title: capital(one), css: "name", key: searchKey,
        cell: (row) => [this.onPick ? button(row.name) : row.name, ...row.flags.map((flag) => make("span", "flag", flag.replace("_", " ")))] },
      { css: "plot", head: () => [], cell: (row) => [scoreTrack(this.scale, row)] },
      has("tier") && { css: "tier", head: () => ["Tier"], cell: (row) => [make("span", "", `${row.tier}`)] },
      { title: "Score", css: "number", key: (row) => row.score, largestFirst: true, cell: (row) => [percent(row.score)] },
      { title: capital(stay), css: "number wide", key: (row) => row.stay, largestFirst: true, cell: (row) => [`${(100 * row.stay).toFixed(decimals)}%`] },
      has("effective_wins") && { title: "Effective wins", css: "number wide", key: (row) => row.effective_wins, largestFirst: true,
        cell: (row) => [row.effective_wins == null ? "" : effectiveWins(row.effective_wins)] },
      ...more,
    ].filter(Boolean);
    if (!this.columns.some((column) => column.title === this.sort)) Object.assign(this, { sort: "Rank", descending: false });
    this.table.tHead.replaceChildren(make("tr", "", ...this.columns.map((column) => {
      const content = column.head?.() ?? [button(column.title, () => this.sortBy(column))];
      return (column.node = withAttributes(make("th", column.css, ...content), { scope: "col" }));
    })));
    this.draw();
  }

  sortBy(column) {
    this.descending = this.sort === column.title ? !this.descending : Boolean(column.largestFirst);
    this.sort = column.title;
    this.turnTo(0);
  }

  turnTo(page) {
    this.page = page;
    this.draw();
  }

  // The chosen row's button, on whichever page it is; failing that, the search box.
  focusChosen() {
    const place = this.listed.findIndex((row) => row.id === state.chosen);
    if (place >= 0) this.turnTo(Math.floor(place / this.size));
    (this.table.querySelector(".chosen button") ?? this.search).focus();
  }

  draw() {
    const query = fold(this.search.value);
    const { key, node } = this.columns.find((column) => column.title === this.sort);
    const sign = this.descending ? -1 : 1;
    const listed = (this.listed = this.rows.filter((row) => !query || searchKey(row).includes(query)));
    listed.sort((a, b) => sign * ((key(a) > key(b)) - (key(a) < key(b))));
    this.size = this.printing || listed.length <= 2 * this.pageSize ? Math.max(listed.length, 1) : this.pageSize;
    this.page = Math.max(0, Math.min(this.page, Math.ceil(listed.length / this.size) - 1));
    const [first, end] = [this.page * this.size, Math.min((this.page + 1) * this.size, listed.length)];

    const bestFirst = this.sort === "Rank" && !this.descending && !query;
    // One page of a long list spans little of the whole scale, so it gets a scale of its own.
    this.scale = bestFirst && listed.length > this.size ? scoreScale(listed.slice(first, end)) : this.fullScale;
    this.table.querySelector("th.plot").replaceChildren(make("span", "unseen", "Score and its interval"), tickLabels(this.scale, roundPercent));
    const inOrder = bestFirst && listed[0].tier != null;
    const joined = inOrder ? joins(listed) : [];
    const chosen = this.onPick && this.rows.find((row) => row.id === state.chosen);
    this.table.classList.toggle("in-order", inOrder);
    this.table.tBodies[0].replaceChildren(...listed.slice(first, end).map((row, k) => {
      const line = make("tr", "", ...this.columns.map((column) => make("td", column.css, ...column.cell(row))));
      Object.assign(line.dataset, { id: row.id, above: joined[first + k - 1] ?? "", below: joined[first + k] ?? "" });
      line.classList.toggle("chosen", row === chosen);
      line.classList.toggle("within", inOrder && chosen?.rank_low <= row.rank && row.rank <= chosen.rank_high);
      line.classList.toggle("hub", row.flags.includes("hub"));
      return line;
    }));

    this.columns.forEach((column) => column.node.removeAttribute("aria-sort"));
    node.setAttribute("aria-sort", this.descending ? "descending" : "ascending");
    this.found.textContent = !query ? "" : listed.length ? `${whole(listed.length)} found` : "None ranked by that name. See who was left out, below.";
    this.pager.hidden = listed.length <= this.size;
    this.shown.textContent = `${whole(first + 1)} to ${whole(end)} of ${whole(listed.length)}`;
    this.turners[0].disabled = first === 0;
    this.turners[1].disabled = end === listed.length;
  }
}

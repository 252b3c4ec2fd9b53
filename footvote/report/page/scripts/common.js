// What every script uses: the figures, making nodes, and writing numbers.
// Names only ever reach the page as text nodes and attribute values, never as markup.
"use strict";
const byId = (id) => document.getElementById(id);
const readJson = (id) => JSON.parse(byId(id).textContent);
const data = readJson("data");

// What the reader has picked: a row (its place in data.names), a segment, and the slider's stay.
const state = { chosen: 0, segment: null, stay: null };

function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function withAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function svg(tag, attributes, ...children) {
  const node = withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  node.append(...children);
  return node;
}

function button(text, action) {
  const node = withAttributes(make("button", "", text), { type: "button" });
  if (action) node.addEventListener("click", action);
  return node;
}

// Written by hand, since Intl takes longer to start than the table takes to draw.
const whole = (number) => `${number}`.replace(/^\d+/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ","));
const amount = (number) => whole(number >= 100 ? Math.round(number) : +number.toPrecision(number >= 10 ? 3 : 2));
// Rounded down under 10, or a row flagged fragile could show 10.
const effectiveWins = (wins) => (wins < 10 ? (Math.floor(10 * wins) / 10).toFixed(1) : whole(Math.round(wins)));
const ordinal = (rank) => whole(rank) + ((Math.floor(rank / 10) % 10 !== 1 && ["", "st", "nd", "rd"][rank % 10]) || "th");
const span = (low, high) => (low === high ? `${low}` : `${low}–${high}`);
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const shorten = (name, length) => ([...name].length > length ? `${[...name].slice(0, length - 1).join("").trimEnd()}…` : name);
const roundPercent = (share) => `${+(100 * share).toPrecision(2)}%`;

function percent(share, digits = 3) {
  const value = 100 * share;
  if (value !== 0 && Math.abs(value) < 1e-5) return `${value.toExponential(0)}%`;
  return `${Math.abs(value) >= 10 ** digits - 0.5 ? value.toFixed(0) : value.toPrecision(digits)}%`;
}

// A ranking arrives as columns, without those that are empty. `id` is a place in data.names.
function rowAt(ranking, place) {
  const row = {};
  for (const column in ranking) row[column] = ranking[column][place];
  row.name = data.names[row.id];
  row.flags = row.flags?.split(",").filter(Boolean) ?? [];
  return row;
}

const rowsOf = (ranking) => ranking.id.map((_, place) => rowAt(ranking, place));
const findRow = (ranking, id) => (ranking.id.includes(id) ? rowAt(ranking, ranking.id.indexOf(id)) : null);
const overall = rowsOf(data.ranking);

// A team keeps nearly all of its authority, so its stay needs more decimals than a yield does.
function stayDecimals(rows) {
  const widest = rows.reduce((leave, row) => Math.max(leave, 1 - row.stay), 1e-4);
  return Math.max(0, Math.ceil(-Math.log10(widest)) - 1);
}

// "3rd of 40 (2nd to 5th)"
function standing(row, among) {
  const range = row.rank_low === row.rank_high ? "" : ` (${ordinal(row.rank_low)} to ${ordinal(row.rank_high)})`;
  return `${ordinal(row.rank)} of ${whole(among)}${range}`;
}

const flagged = (row) => (row.flags.length ? `, flagged ${row.flags.join(", ").replace("_", " ")}` : "");

function scoreText(row) {
  return percent(row.score) + (row.score_low == null ? "" : ` (${percent(row.score_low)} to ${percent(row.score_high)})`);
}

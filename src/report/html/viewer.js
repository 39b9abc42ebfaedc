"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const view = byId("view");
const plan = view.querySelector("svg");
const home = plan.getAttribute("viewBox").split(" ").map(Number);
const MOST_LISTED = 12;
let frame = [...home];
let chosen = null;
let shown = null;

// Text only ever enters the page as a text node, so no name can become markup.
function add(parent, tag, text = "", attributes = {}) {
  const inPicture = tag === "svg" || parent instanceof SVGElement;
  const node = inPicture ? document.createElementNS(plan.namespaceURI, tag) : document.createElement(tag);
  node.textContent = text;
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return parent.appendChild(node);
}

function setFrame(next) {
  frame = next;
  plan.setAttribute("viewBox", frame.join(" "));
}

function zoom(factor, [x, y] = [frame[0] + frame[2] / 2, frame[1] + frame[3] / 2]) {
  const by = Math.min(Math.max(frame[2] / factor, home[2] / 2000), home[2] * 4) / frame[2];
  setFrame([x - (x - frame[0]) * by, y - (y - frame[1]) * by, frame[2] * by, frame[3] * by]);
}

const pan = (dx, dy) => setFrame([frame[0] + dx, frame[1] + dy, frame[2], frame[3]]);

function mark(name, ids) {
  for (const node of plan.querySelectorAll("." + name)) node.classList.remove(name);
  for (const id of ids) byId(id).classList.add(name);
}

function show(block) {
  if (block === shown) return;
  shown = block;
  const panel = byId("details");
  const own = (items) => items.filter((item) => item.blocks.includes(block));
  panel.replaceChildren();
  mark("chosen", block === null ? [] : ["b" + block]);
  mark("lit", own(data.links).map((link) => link.id));
  view.classList.toggle("focused", block !== null);
  if (block === null) return;
  const { name, place, layer } = data.blocks[block];
  add(panel, "h2", name);
  add(panel, "p", place + (data.layers.length > 1 ? ", on " + data.layers[layer] : ""));
  for (const [title, items] of [["Violations", data.violations], ["Nets", data.links], ["Rules", data.rules]]) {
    if (own(items).length === 0) continue;
    add(panel, "p", title, { class: "faint" });
    const list = add(panel, "ul");
    for (const { text, holds } of own(items)) {
      add(list, "li", text + (holds === false ? " (broken)" : ""), holds === false ? { class: "broken" } : {});
    }
  }
}

function choose(block) {
  chosen = block;
  show(block);
  const box = byId("b" + block).getBBox();
  const scale = Math.min(1, Math.max((8 * box.width) / home[2], (8 * box.height) / home[3]));
  const [width, height] = [home[2] * scale, home[3] * scale];
  const centered = [box.x + (box.width - width) / 2, box.y + (box.height - height) / 2, width, height];
  setFrame(scale === 1 ? [...home] : centered);
}

function blockAt(event) {
  return /^b\d+$/.test(event.target.id) ? Number(event.target.id.slice(1)) : null;
}

view.addEventListener("pointermove", (event) => {
  const scale = plan.getScreenCTM().a;
  if (event.buttons === 1) pan(-event.movementX / scale, -event.movementY / scale);
  else show(blockAt(event) ?? chosen);
});
view.addEventListener("pointerleave", () => show(chosen));
view.addEventListener("click", (event) => show((chosen = blockAt(event))));
view.addEventListener("wheel", (event) => {
  event.preventDefault();
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(plan.getScreenCTM().inverse());
  zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, [point.x, point.y]);
}, { passive: false });

const search = byId("search");
const count = data.blocks.length;
const keys = {
  ArrowLeft: () => pan(-frame[2] / 10, 0),
  ArrowRight: () => pan(frame[2] / 10, 0),
  ArrowUp: () => pan(0, -frame[3] / 10),
  ArrowDown: () => pan(0, frame[3] / 10),
  "+": () => zoom(1.25),
  "=": () => zoom(1.25),
  "-": () => zoom(0.8),
  0: () => setFrame([...home]),
  n: () => count && choose(((chosen ?? -1) + 1) % count),
  p: () => count && choose(((chosen ?? 0) + count - 1) % count),
  "/": () => search.focus(),
  Escape: () => (show((chosen = null)), view.focus()),
};
document.addEventListener("keydown", (event) => {
  const action = keys[event.key] ?? keys[event.key.toLowerCase()];
  const isTyping = event.target === search && event.key !== "Escape";
  if (!action || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});

search.addEventListener("input", () => {
  const wanted = search.value.trim().toLowerCase();
  const nameOf = (id) => data.blocks[id].name.toLowerCase();
  const found = [...data.blocks.keys()].filter((id) => wanted && nameOf(id).includes(wanted));
  found.sort((a, b) => nameOf(a).length - nameOf(b).length);
  mark("match", found.map((id) => "b" + id));
  const panel = byId("matches");
  panel.replaceChildren();
  for (const id of found.slice(0, MOST_LISTED)) add(panel, "button", data.blocks[id].name).onclick = () => choose(id);
  if (found.length > 0) choose(found[0]);
  else if (wanted) add(panel, "p", "No block has that name.", { class: "faint" });
});

const hiding = add(document.head, "style");
const parts = new Set([...plan.querySelectorAll("[data-part]:not(:empty)")]
  .filter((node) => node.childElementCount > 0).map((node) => node.dataset.part));
if (plan.querySelector("rect[data-part]")) parts.add("zones");
const switches = [
  ...(data.layers.length > 1 ? data.layers.map((name, layer) => ["layer " + name, `[data-layer="${layer}"]`]) : []),
  ...[...parts].map((part) => [part, `[data-part="${part}"]`]),
];
for (const [name, selector] of switches) {
  const label = add(byId("switches"), "label");
  add(label, "input", "", { type: "checkbox", checked: "", value: selector, name });
  label.append(" " + name);
}
byId("switches").addEventListener("change", () => {
  const off = [...byId("switches").querySelectorAll("input:not(:checked)")];
  hiding.textContent = off.map((box) => box.value + "{display:none}").join("");
});

if (data.violations.length > 0) add(byId("violations"), "h2", "Violations");
for (const { text, blocks } of data.violations.slice(0, 100)) {
  add(byId("violations"), "button", text).onclick = () => blocks.length && choose(blocks[0]);
}

for (const { name, value, bound, parts } of data.objectives) {
  add(byId("objectives"), "h2", name);
  const table = add(byId("objectives"), "table");
  const rest = parts.slice(MOST_LISTED);
  const others = [rest.length + " more", Number(rest.reduce((sum, part) => sum + Number(part[1]), 0).toPrecision(12))];
  const rows = [["value", value], ["bound", bound], ...parts.slice(0, MOST_LISTED), ...(rest.length ? [others] : [])];
  for (const [index, cells] of rows.entries()) {
    if (cells[1] === null) continue;
    const row = add(table, "tr", "", index < 2 ? {} : { class: "faint" });
    for (const cell of cells) add(row, "td", cell);
  }
}

const values = data.history.flatMap((moment) => moment.slice(1)).filter((value) => value !== null);
if (values.length > 0) {
  add(byId("history"), "h2", "Best (solid) and bound (dashed) over time");
  const chart = add(byId("history"), "svg", "", { viewBox: "0 0 320 150", role: "img", "aria-label": "Progress" });
  const [low, high, end] = [Math.min(...values), Math.max(...values), data.history.at(-1)[0]];
  const x = (seconds) => 4 + (312 * seconds) / (end || 1);
  const y = (value) => (high === low ? 70 : 128 - (112 * (value - low)) / (high - low));
  add(chart, "rect", "", { x: 4, y: 14, width: 312, height: 116, fill: "#fff", stroke: "#d5d9e0" });
  for (const [column, stroke, dashes] of [[1, "#0072b2", "none"], [2, "#d55e00", "5 3"]]) {
    const known = data.history.filter((moment) => moment[column] !== null);
    const steps = known.map((moment, index) => (index ? `H${x(moment[0])}V` : `M${x(moment[0])} `) + y(moment[column]));
    add(chart, "path", "", { d: steps.join(""), fill: "none", stroke, "stroke-width": 2, "stroke-dasharray": dashes });
  }
  for (const [column, fill] of [[2, "#d55e00"], [1, "#0072b2"]]) {
    const last = data.history.at(-1)[column];
    if (last !== null) add(chart, "circle", "", { cx: x(end), cy: y(last), r: 2 + column, fill });
  }
  add(chart, "text", high, { x: 4, y: 10 });
  add(chart, "text", low, { x: 4, y: 144 });
  add(chart, "text", Number(end.toPrecision(2)) + " s", { x: 316, y: 144, "text-anchor": "end" });
}

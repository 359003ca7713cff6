// What the map looks like. Each meaning has a width or a pattern beside its colour.

import { colour, legend } from "./dom.js";
import { model } from "./model.js";
import { loadOf, nodeState, short } from "./words.js";

/** @typedef {{colour: string, width: number, dash?: number[]}} Stroke */
/** @typedef {{link: Link, from: Point, to: Point, middle: Point}} Curve */

/** @type {Stroke[]} */
const LOADS = [["#4a5d7e", 1.2], ["#5975a3", 2.2], ["#6f8fc4", 3.4], ["#b4c6ee", 4.8]].map(
  ([tint, width]) => ({ colour: String(tint), width: Number(width) }));
const CUT = { colour: "#ff3048", width: 7, dash: [9, 4] };
const AROUND_CUT = { colour: "#ff304855", width: 22 };
const DRAINED = { colour: colour("drained"), width: 6, dash: [3, 5] };
const CUT_MARK_RADIUS = 11;
const WORKING = { colour: colour("working"), width: 5 };
const BACKUP = { colour: colour("backup"), width: 4, dash: [10, 7] };
const DETOUR = { colour: colour("other"), width: 4, dash: [12, 4, 3, 4] };
const TRAFFIC = { colour: "#ffffff44", width: 13 };

/** @param {CanvasRenderingContext2D} pen @param {Stroke} stroke @param {Omit<Curve, "link">[]} curves */
function trace(pen, stroke, curves, scale = 1) {
  pen.beginPath();
  for (const { from, middle, to } of curves) {
    pen.moveTo(from.x, from.y);
    pen.quadraticCurveTo(2 * middle.x - (from.x + to.x) / 2, 2 * middle.y - (from.y + to.y) / 2, to.x, to.y);
  }
  pen.strokeStyle = stroke.colour;
  pen.lineWidth = Math.max(1, stroke.width * scale);
  pen.setLineDash(stroke.dash ?? []);
  pen.stroke();
  pen.setLineDash([]);
}

/** @param {CanvasRenderingContext2D} pen @param {Point} at */
function cross(pen, { x, y }, radius = CUT_MARK_RADIUS) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: CUT.colour }).fill();
  const arm = radius / 2.2;
  pen.beginPath();
  pen.moveTo(x - arm, y - arm); pen.lineTo(x + arm, y + arm);
  pen.moveTo(x - arm, y + arm); pen.lineTo(x + arm, y - arm);
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: radius / 4 }).stroke();
}

/** @param {Link} link @returns {Stroke} */
function strokeOf(link) {
  const status = model.links.get(link.name);
  if (!status?.up) return CUT;
  return status.drained ? DRAINED : LOADS[Math.min(3, Math.floor(4 * loadOf(status)))];
}

/** @param {CanvasRenderingContext2D} pen @param {Curve[]} curves @param {number} scale */
function drawLinks(pen, curves, scale) {
  const { chosen, choice } = model;
  const along = (/** @type {Route | undefined} */ route) => {
    const names = new Set(route?.hops.map((hop) => hop.link));
    return curves.filter(({ link }) => names.has(link.name));
  };
  const strokes = curves.map(({ link }) => strokeOf(link));
  const drawn = (/** @type {Stroke} */ stroke) => curves.filter((_, i) => strokes[i] === stroke);
  trace(pen, TRAFFIC, choice?.kind === "link"
    ? curves.filter(({ link }) => link.name === choice.name) : along(chosen?.active));
  pen.globalAlpha = chosen ? 0.6 : 1;
  for (const stroke of LOADS) trace(pen, stroke, drawn(stroke), scale);
  pen.globalAlpha = 1;
  trace(pen, DRAINED, drawn(DRAINED));
  trace(pen, BACKUP, along(chosen?.backup));
  trace(pen, WORKING, along(chosen?.working).filter(({ link }) => strokeOf(link) !== CUT));
  if (chosen?.active_role === "ROUTE_ROLE_DETOUR") trace(pen, DETOUR, along(chosen.active));
  for (const stroke of [AROUND_CUT, CUT]) trace(pen, stroke, drawn(CUT));
}

/**
 * Labels as many as fit, the chosen first.
 * @param {CanvasRenderingContext2D} pen
 * @param {Map<string, Point>} places
 * @param {Set<string>} first
 * @param {Curve[]} clear Links that labels keep off.
 * @param {Curve[]} cuts Links that labels keep well away from.
 */
function drawLabels(pen, places, first, clear, cuts) {
  const CELL = 7, taken = new Set();
  const cells = (/** @type {number} */ x, /** @type {number} */ y, /** @type {number} */ width) => {
    const all = [];
    for (let i = Math.floor(x / CELL); i * CELL < x + width; ++i) {
      for (let j = Math.floor((y - 5) / CELL); j * CELL < y + 5; ++j) all.push(4096 * i + j);
    }
    return all;
  };
  for (const { x, y } of places.values()) for (const cell of cells(x - 2, y, 4)) taken.add(cell);
  for (const { from, to } of clear) {
    const steps = Math.min(400, Math.hypot(to.x - from.x, to.y - from.y) / CELL);
    for (let i = 2; i < steps - 1; ++i) {
      const x = from.x + (to.x - from.x) * i / steps, y = from.y + (to.y - from.y) * i / steps;
      taken.add(4096 * Math.floor(x / CELL) + Math.floor(y / CELL));
    }
  }
  const nearCuts = new Set();
  for (const { from, middle, to } of cuts) {
    for (const end of [from, to]) {
      const steps = Math.min(400, Math.ceil(Math.hypot(end.x - middle.x, end.y - middle.y) / CELL) + 1);
      for (let i = 0; i < steps; ++i) {
        const x = middle.x + (end.x - middle.x) * i / steps, y = middle.y + (end.y - middle.y) * i / steps;
        const reach = i === 0 ? CUT_MARK_RADIUS : 3;
        for (const dy of [-reach / 2, reach / 2]) for (const cell of cells(x - reach, y + dy, 2 * reach)) nearCuts.add(cell);
      }
    }
  }
  Object.assign(pen, { strokeStyle: colour("back"), lineWidth: 4, lineJoin: "round" });
  const [strong, faint, edge] = [colour("text"), colour("dim"), pen.canvas.clientWidth];
  for (const [name, { x, y }] of [...places].sort(([p], [q]) => +first.has(q) - +first.has(p))) {
    const text = short(name).slice(0, 24), width = pen.measureText(text).width;
    const spots = [[x + 10, y], [x - 10 - width, y], [x - width / 2, y - 18], [x - width / 2, y + 18], [x + 24, y], [x - 24 - width, y]];
    const clearOf = (/** @type {Set<number>} */ set) => (/** @type {number[]} */ [left, top]) => !cells(left, top, width).some((cell) => set.has(cell));
    const allowed = spots.filter(clearOf(nearCuts));
    const spot = allowed.filter(([left]) => left > 0 && left + width < edge).find(clearOf(taken)) ?? (first.has(name) && allowed[0]);
    if (!spot) continue;
    for (const cell of cells(spot[0], spot[1], width + CELL)) taken.add(cell);
    pen.fillStyle = first.has(name) || !first.size ? strong : faint;
    pen.strokeText(text, spot[0], spot[1]);
    pen.fillText(text, spot[0], spot[1]);
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Map<string, Point>} places Those in sight. @param {Curve[]} curves */
export function drawMap(pen, places, curves) {
  const scale = places.size > 250 ? 0.55 : 1;
  drawLinks(pen, curves, scale);
  const { chosen, choice } = model;
  const link = curves.find((curve) => choice?.kind === "link" && curve.link.name === choice.name)?.link;
  const first = new Set(chosen ? [chosen.source, chosen.destination] : link ? [link.a, link.b]
    : choice?.kind === "node" ? [choice.name] : []);
  const cuts = curves.filter((curve) => strokeOf(curve.link) === CUT), drained = curves.filter((curve) => strokeOf(curve.link) === DRAINED);
  if (!choice) for (const { link: { a, b } } of [...cuts, ...drained]) first.add(a).add(b);
  Object.assign(pen, { fillStyle: colour("text"), strokeStyle: colour("back"), lineWidth: 1.5 });
  pen.beginPath();
  for (const [name, { x, y }] of places) {
    const radius = first.has(name) ? 7 : 4.5 * scale;
    pen.moveTo(x + radius, y);
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  }
  pen.fill();
  pen.stroke();
  Object.assign(pen, { strokeStyle: CUT.colour, lineWidth: 2.5 });
  for (const [name, { x, y }] of places) {
    const status = model.nodes.get(name);
    if (status && nodeState(status)[0] === "bad") pen.strokeRect(x - 8, y - 8, 16, 16);
  }
  const routed = new Set([chosen?.working, chosen?.backup].flatMap((route) => route?.hops.map((hop) => hop.link)));
  drawLabels(pen, places, first, [...drained, ...curves.filter((curve) => routed.has(curve.link.name))], cuts);
  for (const { middle } of cuts) cross(pen, middle);
}

export function mapLegend() {
  const line = [{ from: { x: 0, y: 7 }, middle: { x: 14, y: 7 }, to: { x: 28, y: 7 } }];
  /** @type {(stroke: Stroke) => (pen: CanvasRenderingContext2D) => void} */
  const sample = (stroke) => (pen) => trace(pen, stroke, line);
  return legend([
    ["25% full", sample(LOADS[0])], ["50%", sample(LOADS[1])], ["75%", sample(LOADS[2])],
    ["fuller", sample(LOADS[3])], ["cut", (pen) => { sample(CUT)(pen); cross(pen, line[0].middle, 7); }],
    ["drained", sample(DRAINED)],
    ["node down", (pen) => Object.assign(pen, { strokeStyle: CUT.colour, lineWidth: 2 }).strokeRect(8, 1, 12, 12)],
    ["working", sample(WORKING)], ["backup", sample(BACKUP)], ["detour", sample(DETOUR)],
    ["traffic", sample(TRAFFIC)],
  ]);
}

// The map: what part of it is in sight, and what the pointer and the keys do.

import { button, h, penOf } from "./dom.js";
import { boundsOf, placesOf } from "./layout.js";
import { drawMap, mapLegend } from "./map_drawing.js";
import { changed, choose, model } from "./model.js";

/** @param {Point} p @param {Point} from @param {Point} to */
function distanceToSegment(p, from, to) {
  const dx = to.x - from.x, dy = to.y - from.y;
  const along = Math.max(0, Math.min(1, ((p.x - from.x) * dx + (p.y - from.y) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(p.x - from.x - along * dx, p.y - from.y - along * dy);
}

/**
 * Parallel links fan out.
 * @param {Map<string, Point>} places
 * @returns {import("./map_drawing.js").Curve[]}
 */
function curvesBetween(places) {
  /** @type {Map<string, Link[]>} */
  const bundles = new Map();
  for (const link of model.network.links) {
    const key = [link.a, link.b].sort().join("\n");
    bundles.get(key)?.push(link) ?? bundles.set(key, [link]);
  }
  return [...bundles].flatMap(([key, links]) => {
    const [from, to] = key.split("\n").map((name) => /** @type {Point} */ (places.get(name)));
    const dx = to.x - from.x, dy = to.y - from.y, length = Math.hypot(dx, dy) || 1;
    return links.map((link, i) => {
      const aside = (i - (links.length - 1) / 2) * Math.min(16, length / 3, 60 / links.length) / length;
      return { link, from, to, middle: { x: from.x + dx / 2 - dy * aside, y: from.y + dy / 2 + dx * aside } };
    });
  });
}

/** @returns {View} */
export function mapView() {
  let network = /** @type {Network | null} */ (null), points = /** @type {Point[]} */ ([]);
  let places = /** @type {Map<string, Point>} */ (new Map()), curves = curvesBetween(places);
  /** The zoom is 1 where all fits. The shift is in pixels. */
  let zoom = 1, shift = { x: 0, y: 0 }, dragged = 0;

  /** @param {number} dx @param {number} dy */
  function pan(dx, dy) {
    shift = { x: shift.x + dx, y: shift.y + dy };
    changed();
  }
  /** @param {number} factor */
  function magnify(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
    const by = Math.max(0.5, Math.min(200, zoom * factor)) / zoom;
    zoom *= by;
    pan((shift.x - x + canvas.clientWidth / 2) * (by - 1), (shift.y - y + canvas.clientHeight / 2) * (by - 1));
  }
  function fit() {
    zoom = 1;
    pan(-shift.x, -shift.y);
  }
  /** @param {MouseEvent} event @returns {Choice | null} */
  function under({ offsetX: x, offsetY: y }) {
    let best = /** @type {Choice | null} */ (null), least = 8;
    for (const { link, from, middle, to } of curves) {
      const far = Math.min(distanceToSegment({ x, y }, from, middle), distanceToSegment({ x, y }, middle, to));
      if (far < least) [best, least] = [{ kind: "link", name: link.name }, far];
    }
    for (const [name, place] of places) {
      const far = Math.hypot(place.x - x, place.y - y) - 7;
      if (far < Math.min(least, 2)) [best, least] = [{ kind: "node", name }, far];
    }
    return best;
  }

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => pan(60, 0), ArrowRight: () => pan(-60, 0), ArrowUp: () => pan(0, 60), ArrowDown: () => pan(0, -60),
    "+": () => magnify(1.4), "=": () => magnify(1.4), "-": () => magnify(1 / 1.4), 0: fit,
  };
  /** @type {HTMLCanvasElement} */
  const canvas = h("canvas", {
    tabindex: "0", role: "img",
    "aria-label": "Map. Arrows move it, plus and minus zoom, and 0 fits it. The list has all that is on it.",
    keydown: (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    },
    wheel: (event) => {
      event.preventDefault();
      magnify(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    },
    pointerdown: (event) => {
      dragged = 0;
      canvas.setPointerCapture(event.pointerId);
    },
    pointermove: (event) => {
      if (event.buttons) {
        dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
        return pan(event.movementX, event.movementY);
      }
      canvas.title = under(event)?.name ?? "";
      canvas.style.cursor = canvas.title ? "pointer" : "grab";
    },
    click: (event) => {
      if (dragged < 5) choose(under(event));
    },
  });
  const note = h("span", { class: "dim" });
  const controls = h("div", { class: "actions" }, note, button("+", keys["+"]), button("−", keys["-"]), button("Fit", fit));

  function render() {
    if (network !== model.network) {
      network = model.network;
      const layout = placesOf(network);
      points = layout.points;
      note.textContent = layout.geographic || !points.length ? "" : "Schematic: no coordinates";
    }
    const width = canvas.clientWidth, height = canvas.clientHeight, box = boundsOf(points);
    const scale = zoom * Math.min((width - 150) / (box.width || 1e-9), (height - 110) / (box.height || 1e-9));
    places = new Map(network.nodes.map(({ name }, i) => [name, {
      x: width / 2 + shift.x + (points[i].x - box.x - box.width / 2) * scale,
      y: height / 2 + shift.y + (points[i].y - box.y - box.height / 2) * scale,
    }]));
    curves = curvesBetween(places);
    const inSight = [...places].filter(([, { x, y }]) => x > -20 && y > -20 && x < width + 20 && y < height + 20);
    drawMap(penOf(canvas), new Map(inSight), curves);
  }
  return { element: h("div", { class: "fill" }, h("div", { class: "stage" }, canvas, controls), mapLegend()), render };
}

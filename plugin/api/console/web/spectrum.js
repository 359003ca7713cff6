// Links by spectrum. Each row has the two fibres of a link, one above the other.

import { call } from "./api.js";
import { colour, h, legend, penOf } from "./dom.js";
import { changed, choose, following, model } from "./model.js";

const AXIS = 34, LEAST_ROW = 16, MOST_ROW = 44;

/** @param {string} tint @param {(x: number, y: number) => boolean} inked Over a tile of 6 by 6. */
function pattern(tint, inked) {
  const tile = h("canvas", { width: "6", height: "6" });
  const pen = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
  pen.fillStyle = tint;
  for (let i = 0; i < 36; ++i) {
    pen.globalAlpha = inked(i % 6, Math.floor(i / 6)) ? 1 : 0.2;
    pen.fillRect(i % 6, Math.floor(i / 6), 1, 1);
  }
  return /** @type {CanvasPattern} */ (pen.createPattern(tile, "repeat"));
}

/** @type {Record<string, [string, CanvasPattern | string]>} */
const USES = {
  WORKING: ["working", colour("working")],
  SHARED_BACKUP: ["shared backup", pattern(colour("backup"), (x, y) => (x + y) % 6 < 2)],
  DEDICATED_BACKUP: ["dedicated backup", pattern(colour("backup"), (x) => x % 3 === 0)],
  PROTECTING: ["backup in use", pattern("#ffffff", (x, y) => x > 1 || y > 1)],
  PREEMPTIBLE: ["extra traffic", pattern(colour("good"), (_, y) => y % 3 === 0)],
  RESERVED: ["reserved", pattern(colour("dim"), (x, y) => x === y || x + y === 6)],
  FOREIGN: ["foreign", pattern(colour("other"), (x, y) => (x < 3) === (y < 3))],
  RELEASING: ["being released", pattern(colour("dim"), (x, y) => x < 2 && y < 2)],
};

export function spectrumLegend() {
  return legend(Object.values(USES).map(
    ([label, paint]) => [label, (pen) => Object.assign(pen, { fillStyle: paint }).fillRect(0, 0, 28, 14)]));
}

/** @param {CanvasRenderingContext2D} pen @param {number} left @param {number} step Pixels to a channel. */
function drawAxis(pen, left, step) {
  const { channels, lower_thz = 191.325, spacing_ghz = 50 } = model.network.grid;
  Object.assign(pen, { fillStyle: colour("back") }).fillRect(0, 0, pen.canvas.clientWidth, AXIS);
  Object.assign(pen, { fillStyle: colour("dim"), textAlign: "right" });
  pen.fillText("channel", left - 8, 10);
  pen.fillText("THz", left - 8, 24);
  pen.textAlign = "left";
  const every = 2 ** Math.max(0, Math.ceil(Math.log2(64 / step)));
  for (let channel = 0; (channels - channel) * step > 40; channel += every) {
    const x = left + channel * step;
    pen.fillRect(x, 4, 1, AXIS - 6);
    pen.fillText(String(channel), x + 4, 10);
    pen.fillText((lower_thz + (channel + 0.5) * spacing_ghz / 1000).toFixed(2), x + 4, 24);
  }
}

/**
 * A scrolling chart that draws only the rows in sight.
 * @param {string} label
 */
export function spectrumChart(label) {
  let links = /** @type {LinkStatus[]} */ ([]), row = LEAST_ROW;
  const canvas = h("canvas", {
    click: (event) => {
      const link = links[Math.floor((event.offsetY + element.scrollTop - AXIS) / row)];
      if (link && event.offsetY > AXIS) choose({ kind: "link", name: link.name });
    },
  });
  const sheet = h("div", {}, canvas);
  /** @type {HTMLElement} */
  const element = h("div", { class: "chart", tabindex: "0", role: "img", "aria-label": label, scroll: changed }, sheet);

  /** @param {LinkStatus[]} shown @param {Route[]} marked */
  function draw(shown, marked = []) {
    links = shown;
    const height = element.clientHeight;
    row = Math.max(LEAST_ROW, Math.min(MOST_ROW, 2 * Math.floor((height - AXIS) / links.length / 2)));
    sheet.style.height = `${Math.max(height, AXIS + row * links.length)}px`;
    canvas.style.height = `${height}px`;
    const pen = penOf(canvas), left = Math.min(210, Math.round(canvas.clientWidth * 0.36));
    const step = (canvas.clientWidth - left - 12) / model.network.grid.channels, fibre = row / 2 - 1;
    const hops = marked.flatMap((route) => route.hops);
    const first = Math.floor(element.scrollTop / row);
    links.slice(first, first + Math.ceil(height / row)).forEach((link, i) => {
      const y = AXIS + (first + i) * row - element.scrollTop, cut = model.links.get(link.name)?.up === false;
      const chosen = model.choice?.kind === "link" && model.choice.name === link.name;
      const drained = model.links.get(link.name)?.drained;
      let name = (cut ? "✕ " : drained ? "▲ " : "") + link.name;
      while (name.length > 1 && pen.measureText(name).width > left - 14) name = name.slice(0, -2) + "…";
      pen.fillStyle = colour(chosen ? "line" : "panel");
      pen.fillRect(chosen ? 0 : left, y, canvas.clientWidth - 12 - (chosen ? 0 : left), row - 2);
      Object.assign(pen, { textAlign: "right", fillStyle: colour(cut ? "bad" : drained ? "drained" : "text") }).fillText(name, left - 8, y + fibre);
      [link.a_to_b, link.b_to_a].forEach((blocks, side) => {
        for (const { channel, width, use } of blocks) {
          pen.fillStyle = USES[use]?.[1] ?? colour("dim");
          pen.fillRect(left + channel * step, y + side * fibre, width * step - Math.min(1, step / 4), fibre);
        }
      });
      for (const hop of hops.filter((other) => other.link === link.name)) {
        for (const [strokeStyle, lineWidth] of [["#000", 5], ["#fff", 2]]) {
          Object.assign(pen, { strokeStyle, lineWidth }).strokeRect(left + hop.channel * step - 1, y - 1, hop.width * step + 1, row);
        }
      }
    });
    drawAxis(pen, left, step);
  }
  return { element, draw };
}

/** @returns {View} */
export function spectrumView() {
  const chart = spectrumChart("The spectrum of each link. The list gives each link's load.");
  let links = /** @type {LinkStatus[]} */ ([]);
  const refresh = following(async () => {
    ({ links } = await call("NetworkService/GetNetwork"));
  });
  function render() {
    refresh();
    const routes = [model.chosen?.working, model.chosen?.backup, model.chosen?.active].flatMap((route) => (route ? [route] : []));
    const used = new Set(routes.flatMap((route) => route.hops.map((hop) => hop.link)));
    chart.draw([...links].sort((p, q) => +used.has(q.name) - +used.has(p.name)), routes);
  }
  return { element: h("div", { class: "fill" }, chart.element, spectrumLegend()), render };
}

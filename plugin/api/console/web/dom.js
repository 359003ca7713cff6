// Elements are made here, from text nodes alone, so nobody's name can become markup.

import { choose } from "./model.js";

/** @typedef {Node | string | number | false | null | undefined} Child */

/** @param {Child[]} children */
const nodesOf = (children) => children.flatMap(
  (child) => (child instanceof Node ? [child] : child || child === 0 ? [new Text(String(child))] : []));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | ((event: any) => void)>} [attributes] Functions listen for events.
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "string") element.setAttribute(name, value);
    else element.addEventListener(name, value);
  }
  element.append(...nodesOf(children));
  return element;
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Replaces the children that differ, and keeps the keyboard's focus where it was.
 * @param {Element} parent @param {Child[]} children
 */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement : null;
  const fresh = nodesOf(children);
  fresh.forEach((node, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.append(node);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  });
  while (parent.childNodes.length > fresh.length) parent.lastChild?.remove();
  if (focused && !focused.isConnected) {
    [...parent.querySelectorAll("button")].find((other) => other.isEqualNode(focused))?.focus();
  }
}

/**
 * `subject` tells buttons of the same label apart.
 * @param {string} label
 * @param {() => void} click
 */
export function button(label, click, style = "", subject = "") {
  return h("button", { type: "button", class: style, "data-for": subject, click }, label);
}

/** @param {Choice["kind"]} kind @param {string} name */
export const chooser = (kind, name) => button(name, () => choose({ kind, name }), "name", kind);

/** @param {string[]} headings @param {Child[][]} rows */
export function table(headings, rows) {
  return h("table", {}, h("thead", {}, h("tr", {}, ...headings.map((text) => h("th", {}, text)))),
    h("tbody", {}, ...rows.map((row) => h("tr", {}, ...row.map((cell) => h("td", {}, cell))))));
}

/**
 * Entries without a value are left out.
 * @param {Record<string, Child>} entries
 */
export function facts(entries) {
  return h("dl", { class: "facts" }, ...Object.entries(entries).flatMap(
    ([name, value]) => (value ? [h("dt", {}, name), h("dd", {}, value)] : [])));
}

/**
 * Sizes a canvas for the screen's pixels, and clears it.
 * @param {HTMLCanvasElement} canvas
 */
export function penOf(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  return pen;
}

/** @param {[string, (pen: CanvasRenderingContext2D) => void][]} entries Each is drawn in 28 by 14. */
export function legend(entries) {
  return h("div", { class: "legend" }, ...entries.map(([label, draw]) => {
    const sample = h("canvas", { "aria-hidden": "true" });
    Object.assign(sample.style, { width: "28px", height: "14px" });
    draw(penOf(sample, 28, 14));
    return h("span", {}, sample, label);
  }));
}

const style = getComputedStyle(document.documentElement);
/**
 * A colour of the style sheet.
 * @param {string} name
 */
export const colour = (name) => style.getPropertyValue(`--${name}`).trim();

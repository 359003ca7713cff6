// The searchable list of lightpaths, links or nodes. Only the rows in sight are elements.

import { button, fill, h } from "./dom.js";
import { createLightpath } from "./lightpath_forms.js";
import { changed, choose, mayChange, model } from "./model.js";
import { badge, count, lightpathState, linkState, nodeState, short, words } from "./words.js";

const ROW = 48;
const URGENCY = { bad: 0, warn: 1, dim: 2, good: 3 };

/** @typedef {{name: string, about: string, terms: string, state: [keyof URGENCY, string]}} Entry */

/** @type {Record<Choice["kind"], () => Entry[]>} */
const ENTRIES = {
  lightpath: () => [...model.lightpaths.values()].map((it) => ({
    name: it.name, terms: `${it.source} ${it.destination} ${Object.entries(it.labels).map((pair) => pair.join("=")).join(" ")}`, state: lightpathState(it),
    about: `${short(it.source)} ${it.unidirectional ? "→" : "↔"} ${short(it.destination)} · ${words(it.protection)}`,
  })),
  link: () => model.network.links.flatMap(({ name, a, b }) => {
    const status = model.links.get(name);
    return status ? [{ name, terms: `${a} ${b}`, about: `${short(a)} ↔ ${short(b)}`, state: linkState(status) }] : [];
  }),
  node: () => [...model.nodes.values()].map((node) => ({ name: node.name, terms: "", about: node.problem, state: nodeState(node) })),
};

/** @param {HTMLElement} parent */
export function finder(parent) {
  let entries = /** @type {Entry[]} */ ([]), basis = /** @type {unknown[]} */ ([]);
  const kind = () => /** @type {Choice["kind"]} */ (kinds.value);
  const chosenIndex = () => entries.findIndex(({ name }) => model.choice?.kind === kind() && model.choice.name === name);
  const restart = () => {
    list.scrollTop = 0;
    changed();
  };

  /** @param {KeyboardEvent} event */
  function step(event) {
    const by = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Enter: 0 }[event.key];
    if (by === undefined) return;
    event.preventDefault();
    search();
    if (!entries.length) return;
    const index = Math.max(0, Math.min(entries.length - 1, chosenIndex() + by));
    list.scrollTop = Math.max((index + 1) * ROW - list.clientHeight, Math.min(list.scrollTop, index * ROW));
    choose({ kind: kind(), name: entries[index].name });
  }

  const kinds = h("select", { id: "kind", "aria-label": "What to list", change: restart },
    ...Object.keys(ENTRIES).map((value) => h("option", { value }, `${value[0].toUpperCase()}${value.slice(1)}s`)));
  const query = h("input", {
    id: "search", type: "search", placeholder: "Search ( / )", "aria-label": "Search",
    input: restart, keydown: step,
  });
  const create = button("New lightpath", createLightpath, "primary");
  const total = h("small", { class: "dim", role: "status" });
  const rows = h("div");
  const list = h("div", { class: "list", tabindex: "0", role: "listbox", "aria-label": "Results", keydown: step, scroll: changed }, rows);
  parent.append(h("div", { class: "tools" }, h("div", { class: "actions" }, kinds, query), h("div", { class: "actions" }, total, create)), list);

  function search() {
    const now = [model.version, model.lightpaths, model.listing, model.links, kinds.value, query.value];
    if (now.every((value, i) => value === basis[i])) return;
    basis = now;
    const all = ENTRIES[kind()](), terms = query.value.toLowerCase().split(/\s+/).filter(Boolean);
    entries = all.filter(({ name, about, terms: more, state }) => terms.every((term) => `${name} ${about} ${more} ${state[1]}`.toLowerCase().includes(term)))
      .sort((p, q) => URGENCY[p.state[0]] - URGENCY[q.state[0]] || (p.name < q.name ? -1 : 1));
    total.textContent = terms.length ? `${count(entries.length)} of ${count(all.length)}` : `${count(all.length)} in all`;
  }

  return () => {
    search();
    create.hidden = !mayChange();
    rows.style.height = `${entries.length * ROW}px`;
    const first = Math.floor(list.scrollTop / ROW), chosen = chosenIndex();
    list.setAttribute("aria-activedescendant", chosen < 0 ? "" : `row-${chosen}`);
    fill(rows, ...entries.slice(first, first + Math.ceil(list.clientHeight / ROW) + 1).map(({ name, about, state }, i) => {
      const row = h("div", {
        class: "row", role: "option", id: `row-${first + i}`, "aria-selected": String(first + i === chosen),
        click: () => choose({ kind: kind(), name }),
      }, h("span", {}, name), badge(...state), h("small", { class: "dim" }, about));
      row.style.top = `${(first + i) * ROW}px`;
      return row;
    }));
  };
}

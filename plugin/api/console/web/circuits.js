// Circuits, and the lightpaths that carry them.

import { call, list } from "./api.js";
import { ask, confirming, field, requestFields } from "./dialogs.js";
import { button, chooser, fill, h, table } from "./dom.js";
import { changed, following, mayChange } from "./model.js";
import { badge, count, short, words } from "./words.js";

const MOST_SHOWN = 200;
/** A circuit that fits on existing lightpaths comes and goes without an event. */
const POLL_MS = 3000;

/** @returns {View} */
export function circuitsView() {
  let circuits = /** @type {Circuit[]} */ ([]);
  const refresh = following(async () => {
    circuits = await list("CircuitService/ListCircuits", "circuits");
  });
  const create = button("New circuit", () => ask("New circuit", "Create",
    [...requestFields(), field("Rate in Gb/s", "rate_gbps", { type: "number", min: "0", step: "any", value: "10" })],
    (circuit) => call("CircuitService/CreateCircuit", { circuit }).then(() => refresh(true))), "primary");
  const query = h("input", { type: "search", placeholder: "Filter the circuits", "aria-label": "Filter", input: changed });
  const body = h("div", { class: "stack" });
  setInterval(() => body.isConnected && refresh(true), POLL_MS);

  function render() {
    refresh();
    create.hidden = !mayChange();
    const wanted = query.value.toLowerCase();
    const found = circuits.filter((it) => [it.name, it.source, it.destination, it.state, ...it.lightpaths].join(" ").toLowerCase().includes(wanted));
    fill(body, table(["Circuit", "Between", "Gb/s", "Protection", "State", "Lightpaths", ""], found.slice(0, MOST_SHOWN).map((it) => [
      it.name, `${short(it.source)} ↔ ${short(it.destination)}`, it.rate_gbps, words(it.protection),
      it.state !== "UP" ? badge("bad", "down") : it.exposed ? badge("warn", "exposed") : badge("good", "up"),
      h("span", {}, ...it.lightpaths.flatMap((name, i) => [i > 0 && " › ", chooser("lightpath", name)])),
      mayChange() && confirming("Delete", it.name, "Lightpaths that it leaves empty are torn down.", "CircuitService/DeleteCircuit",
        { name: it.name }, "name danger", () => refresh(true))])),
    h("p", { class: "dim" }, `${count(Math.min(found.length, MOST_SHOWN))} of ${count(circuits.length)} circuits.`));
  }
  return { element: h("div", { class: "page" }, h("div", { class: "actions" }, create, query), body), render };
}

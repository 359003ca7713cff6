// The forms that create, update and reroute a lightpath.

import { call } from "./api.js";
import { ask, CLASSES, field, lines, linesOf, menu, optional, requestFields, tick } from "./dialogs.js";
import { h } from "./dom.js";
import { choose, model } from "./model.js";
import { calendar, routeSummary, words } from "./words.js";

/** @typedef {"text" | "number" | "tick" | "lines" | "labels" | "time"} Kind */
/** @typedef {[path: string, label: string, kind: Kind]} Field A field of the API's Lightpath. */

/** @type {Field[]} */
const CHANGEABLE = [
  ["labels", "Labels, as KEY=VALUE", "labels"], ["priority", "Priority", "number"],
  ["start_time", "Start", "time"], ["end_time", "End", "time"],
  ["signal.width_ghz", "Width in GHz", "number"], ["signal.centre_thz", "Frequency in THz", "number"],
  ["signal.modes", "Only these modes", "lines"], ["constraints.via_nodes", "Via nodes", "lines"],
  ["constraints.avoid.links", "Avoid links", "lines"], ["constraints.avoid.nodes", "Avoid nodes", "lines"],
  ["constraints.avoid.risk_groups", "Avoid risk groups", "lines"], ["constraints.diverse_from", "Diverse from", "lines"],
  ["constraints.max_length_km", "Longest route in km", "number"], ["constraints.max_latency", "Longest latency, such as 5ms", "text"],
  ["hold_off", "Hold-off, such as 50ms", "text"], ["wait_to_restore", "Wait to restore, such as 5m", "text"],
  ["constraints.node_diverse", "Node-diverse", "tick"], ["non_revertive", "Non-revertive", "tick"], ["pinned", "No window may move it", "tick"],
];

/** @type {Field[]} */
const AT_CREATION = [
  ["unidirectional", "One way", "tick"], ["source_port", "Port at the source", "text"],
  ["destination_port", "Port at the destination", "text"], ["wait_for_room", "Wait if no spectrum is free", "tick"],
];

/**
 * The fields that only a network with modes has a use for.
 * @returns {Field[]}
 */
function signalFields() {
  const { modes } = model.network;
  const has = [modes.length > 0, modes.some(({ required_osnr_db }) => required_osnr_db !== undefined)];
  return /** @type {Field[]} */ ([["signal.rate_gbps", "Rate in Gb/s", "number"], ["signal.margin_db", "Margin in dB", "number"]]).filter((_, i) => has[i]);
}

/**
 * What the form shows for the field of that lightpath.
 * @param {Field} field
 * @param {object} lightpath
 * @returns {string}
 */
function textOf([path, , kind], lightpath) {
  const value = path.split(".").reduce((part, key) => part?.[key], /** @type {any} */ (lightpath));
  if (!value) return "";
  if (kind === "labels") return Object.entries(value).sort().map((pair) => pair.join("=")).join("\n");
  if (kind === "time") return calendar.format(new Date(value)).slice(0, 16).replace(" ", "T");
  return kind === "lines" ? value.join("\n") : kind === "tick" ? "on" : String(value);
}

/** @param {Field} field @param {object} lightpath */
function inputFor(field, lightpath = {}) {
  const [path, label, kind] = field, value = textOf(field, lightpath);
  if (kind === "tick") return tick(label, path, value !== "");
  if (kind === "lines" || kind === "labels") return lines(label, path, value);
  return optional(label, path, { value, ...(kind === "time" && { type: "datetime-local" }), ...(kind === "number" && { type: "number", min: "0", step: "any" }) });
}

/** @param {string} line */
function labelOf(line) {
  const sign = line.indexOf("=");
  if (sign < 0) throw new Error(`the label "${line}" is not KEY=VALUE`);
  return [line.slice(0, sign), line.slice(sign + 1)];
}

/** @type {Record<Kind, (text: string) => unknown>} */
const PARSERS = {
  text: String, number: Number, tick: Boolean, lines: linesOf,
  labels: (text) => Object.fromEntries(linesOf(text).map(labelOf)), time: (text) => new Date(text).toISOString(),
};

/**
 * A Lightpath with those fields, as far as they are filled in.
 * @param {Field[]} fields
 * @param {Record<string, string>} values
 */
function messageOf(fields, values) {
  /** @type {any} */
  const message = {};
  for (const [path, , kind] of fields.filter(([name]) => values[name])) {
    const keys = path.split(".");
    keys.slice(0, -1).reduce((part, key) => (part[key] ??= {}), message)[keys[keys.length - 1]] = PARSERS[kind](values[path]);
  }
  return message;
}

/** @param {...Node} inputs */
const more = (...inputs) => h("details", {}, h("summary", {}, "More"), h("div", { class: "stack" }, ...inputs));

/** @param {object} change */
async function effectOf(change) {
  /** @type {ChangePreview} */
  const { before, after, interrupts_traffic } = await call("OperationsService/PreviewChange", change);
  const line = (/** @type {"working" | "backup"} */ role) => {
    const route = after[role], stays = JSON.stringify(route?.hops) === JSON.stringify(before?.[role]?.hops);
    return `${role === "working" ? "Working" : "Backup"}: ${route && stays ? "stays" : routeSummary(route)}`
      + (route && !stays ? `, over ${route.hops.map(({ link }) => link).join(", ")}` : "");
  };
  return [line("working"), line("backup"), ...(before ? [interrupts_traffic ? "The traffic takes a short hit." : "The traffic is not touched."] : [])];
}

export function createLightpath() {
  const hidden = [...CHANGEABLE, ...AT_CREATION], signal = signalFields();
  const requestOf = (/** @type {Record<string, string>} */ values) => {
    const { name, source, destination, protection } = values;
    return {
      lightpath: { name, source, destination, protection, ...messageOf([...signal, ...hidden], values) },
      working_path: linesOf(values.working_path), backup_path: linesOf(values.backup_path),
    };
  };
  ask("New lightpath", "Create", [...requestFields(), ...signal.map((each) => inputFor(each)),
    more(...hidden.map((each) => inputFor(each)), lines("Explicit route: its links or nodes", "working_path"), lines("Explicit backup", "backup_path"))],
  async (values) => {
    await call("LightpathService/CreateLightpath", requestOf(values));
    choose({ kind: "lightpath", name: values.name });
  }, (values) => effectOf({ create: requestOf(values) }));
}

/** @param {Lightpath} it */
export function updateLightpath(it) {
  const present = words(it.protection).replaceAll(" ", "-"), signal = signalFields();
  const requestOf = (/** @type {Record<string, string>} */ values) => {
    // Only what was edited is sent, so that another operator's change to the rest stands.
    const edited = [...signal, ...CHANGEABLE].filter((each) => (values[each[0]] ?? "").replaceAll("\r", "") !== textOf(each, it));
    const { name, protection } = values;
    return {
      name: it.name, allow_move: Boolean(values.allow_move), lightpath: { name, protection, ...messageOf(edited, values) },
      fields: [name !== it.name && "name", protection !== present && "protection", ...edited.map(([path]) => path)].filter(Boolean),
    };
  };
  ask(`Update ${it.name}`, "Update", [field("Name", "name", { value: it.name }), menu("Protection", "protection", CLASSES, present),
    ...signal.map((each) => inputFor(each, it)), more(...CHANGEABLE.map((each) => inputFor(each, it))),
    tick("Move the traffic if its route does not suit the change", "allow_move")],
  async (values) => {
    await call("LightpathService/UpdateLightpath", requestOf(values));
    choose({ kind: "lightpath", name: values.name });
  }, (values) => effectOf({ update: requestOf(values) }));
}

/** @param {Lightpath} it */
export function rerouteLightpath({ name }) {
  const requestOf = (/** @type {Record<string, string>} */ { links, nodes, risk_groups }) => (
    { name, avoid: { links: linesOf(links), nodes: linesOf(nodes), risk_groups: linesOf(risk_groups) } });
  ask(`Reroute ${name}`, "Reroute", [h("p", { class: "dim" }, "Its routes are chosen afresh. If the traffic moves, it takes a short hit."),
    lines("Avoid links", "links"), lines("Avoid nodes", "nodes"), lines("Avoid risk groups", "risk_groups")],
  (values) => call("LightpathService/RerouteLightpath", requestOf(values)), (values) => effectOf({ reroute: requestOf(values) }));
}

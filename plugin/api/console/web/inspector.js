// All about the chosen lightpath, link or node, and what can be done with it.

import { stream } from "./api.js";
import { confirming } from "./dialogs.js";
import { button, chooser, facts, fill, h, table } from "./dom.js";
import { pastShown } from "./events.js";
import { rerouteLightpath, updateLightpath } from "./lightpath_forms.js";
import { changed, choose, mayChange, model } from "./model.js";
import { planDrain } from "./windows.js";
import {
  badge, count, dateOf, lightpathState, linkState, nodeState, qualitySummary, receiverState, routeSummary, short, spanOf,
  transceiverSummary, words,
} from "./words.js";

const MOST_IMPACTS = 200;
const MOST_PORTS = 200;
const MOST_ON_LINK = 200;

/** The last answer to "What if it fails?", which holds until something changes. */
let forecast = /** @type {{choice: Choice, version: number, impacts: Impact[], error: string} | null} */ (null);

/** @param {Choice} choice */
async function predict(choice) {
  const made = { choice, version: model.version, impacts: /** @type {Impact[]} */ ([]), error: "" };
  try {
    for await (const { impacts } of stream("NetworkService/WhatIf", { failure: { [`${choice.kind}s`]: [choice.name] } })) {
      made.impacts = made.impacts.concat(impacts);
    }
  } catch (error) {
    made.error = String(error);
  }
  forecast = made;
  changed();
}

function forecastShown() {
  if (forecast?.choice !== model.choice || !forecast) return [];
  if (forecast.error) return [h("p", { class: "bad" }, forecast.error)];
  const lost = (/** @type {Impact} */ { outcome }) => outcome === "DOWN" || outcome === "PREEMPTED";
  const impacts = [...forecast.impacts].sort((p, q) => +lost(q) - +lost(p));
  return [h("h3", {}, forecast.version === model.version ? "If it failed" : "If it had failed when you asked"),
    h("p", { id: "forecast" }, `${count(impacts.length)} hit, ${count(impacts.filter(lost).length)} lost.`),
    impacts.length > 0 && table(["Lightpath", "Outcome"], impacts.slice(0, MOST_IMPACTS).map(
      (impact) => [chooser("lightpath", impact.lightpath), badge(lost(impact) ? "bad" : "good", words(impact.outcome))]))];
}

/** @param {string} title @param {string} style @param {Route | undefined} route @param {boolean} active */
function routeShown(title, style, route, active) {
  if (!route?.hops.length) return null;
  const links = route.hops.flatMap(({ link, to_node }) => {
    const cut = model.links.get(link)?.up === false;
    const hop = button(`${cut ? "✕" : "›"} ${short(to_node)}`, () => choose({ kind: "link", name: link }), cut ? "name bad" : "name", link);
    hop.title = link;
    return [" ", hop];
  });
  return h("div", {}, h("h3", { class: style }, title, active && " · carries the traffic"),
    h("small", { class: "dim" }, routeSummary(route), route.mode && h("br"), qualitySummary(route)),
    h("p", {}, short(route.hops[0].from_node), ...links),
    route.infeasible && h("p", {}, badge("warn", "infeasible: too little signal quality")),
    route.signal_fault && h("p", {}, route.signal_fault === "SIGNAL_FAULT_FAIL" ? badge("bad", "signal fail") : badge("warn", "signal degrade")));
}

/** @param {Transceiver} it @param {...(Node | string)} title */
const transceiverShown = (it, ...title) => h("p", {}, ...title, " ", badge(...receiverState(it.receiver)), h("br"),
  h("small", { class: "dim" }, transceiverSummary(it)));

/** @param {TransponderStatus} it */
function transponderShown({ name, reachable, problem, ports }) {
  const used = ports.filter(({ tuning, lightpath }) => tuning.enabled || lightpath);
  return h("div", {}, h("h3", {}, "Transponder"),
    h("p", {}, name, " ", reachable ? `· ${count(used.length)} of ${count(ports.length)} ports in use` : badge("bad", `unreachable: ${problem}`)),
    ...used.slice(0, MOST_PORTS).map((port) => transceiverShown(port, port.tuning.port, " ", port.lightpath && chooser("lightpath", port.lightpath))));
}

/** @param {Lightpath} it */
function commandsFor(it) {
  const { name } = it, isLive = it.state === "UP" || it.state === "DOWN";
  /** @type {(verb: string, outcome: string, method: string, more?: object) => HTMLElement} */
  const command = (verb, outcome, method, more = {}) => confirming(verb, name, outcome, `LightpathService/${method}`, { name, ...more }, "");
  if (it.locked_out) return [command("Clear lockout", "It is protected again.", "LockOutLightpath", { clear: true })];
  return [
    isLive && it.backup && !it.manually_switched
      && command("Switch", "The traffic moves to the backup with a short hit, and stays there until it is reverted or something fails.", "SwitchLightpath"),
    isLive && it.backup && !it.forced
      && command("Force switch", "The traffic moves to the backup, and stays there until it is reverted or the backup fails.", "SwitchLightpath", { force: true }),
    it.state === "UP" && it.active_role !== "ROUTE_ROLE_WORKING"
      && command("Revert", "The traffic moves to the working route now, with a short hit.", "RevertLightpath"),
    isLive && !["none", "preemptible"].includes(words(it.protection))
      && command("Lock out", "The traffic stays on the working route, and a cut takes it down, until the lockout is cleared.", "LockOutLightpath"),
  ];
}

/** @param {Lightpath} it */
function lightpathShown(it) {
  const role = words(it.active_role), { name, availability } = it;
  return [
    facts({
      State: h("span", { id: "state" }, badge(...lightpathState(it))), Cause: it.cause,
      "Reverts in": it.reverts_in && spanOf(parseFloat(it.reverts_in)),
      From: h("span", {}, chooser("node", it.source), `, port ${it.source_port}`),
      To: h("span", {}, chooser("node", it.destination), `, port ${it.destination_port}`), Direction: it.unidirectional && "one way",
      Protection: words(it.protection) + (it.locked_out ? ", locked out" : ""), Priority: it.priority, Windows: it.pinned && "may not move it",
      Lasers: it.fixed_frequency && "cannot be retuned", Labels: Object.entries(it.labels).sort().map((pair) => pair.join("=")).join(", "),
      Starts: it.start_time && dateOf(it.start_time), Ends: it.end_time && dateOf(it.end_time),
      Created: availability?.create_time && dateOf(availability.create_time),
      Outages: availability?.outages && `${count(availability.outages)}, for ${spanOf(parseFloat(availability.down_time ?? "0"))} in all`,
    }),
    h("div", { class: "actions" }, button(mayChange() ? "Update" : "Try an update", () => updateLightpath(model.chosen ?? it), "", name),
      it.working && button(mayChange() ? "Reroute" : "Try a reroute", () => rerouteLightpath(it), "", name), ...(mayChange() ? commandsFor(it) : []),
      mayChange() && confirming("Delete", name, "It is torn down, and its traffic stops.", "LightpathService/DeleteLightpath", { name })),
    routeShown("Working", "working", it.working, role === "working"),
    routeShown("Backup", "warn", it.backup, role === "backup"),
    role === "detour" && routeShown("Detour", "", it.active, true),
    it.transceivers.length > 0 && h("div", { id: "receivers" }, h("h3", {}, "Receivers"),
      ...it.transceivers.map((end) => transceiverShown(end, `${end.transponder}, ${end.tuning.port}`))),
    pastShown(),
  ];
}

/**
 * Those whose traffic is on the link come first.
 * @param {string} link
 */
function lightpathsShown(link) {
  if (!model.onLink) return null;
  const has = (/** @type {Route | undefined} */ route) => route?.hops.some((hop) => hop.link === link);
  const uses = ["traffic", "working", "backup"];
  const rows = model.onLink.map((it) => ({ it, use: has(it.active) ? 0 : has(it.working) ? 1 : 2 }))
    .sort((p, q) => +(q.it.state === "DOWN") - +(p.it.state === "DOWN") || p.use - q.use);
  return h("div", { id: "on-link" }, h("h3", {}, `Lightpaths: ${count(rows.length)}`), rows.length > 0 && table(["Name", "Here", "State"],
    rows.slice(0, MOST_ON_LINK).map(({ it, use }) => [chooser("lightpath", it.name), uses[use], badge(...lightpathState(it))])));
}

/** @param {Choice} choice */
function linkShown(choice) {
  const { name } = choice, link = model.network.links.find((other) => other.name === name), status = model.links.get(name);
  if (!link || !status) return [];
  const { channels } = model.network.grid, request = { links: [name] };
  return [
    facts({
      State: h("span", { id: "state" }, status.up && !status.drained ? badge("good", "up") : badge(...linkState(status))),
      From: chooser("node", link.a), To: chooser("node", link.b), Length: link.length_km ? `${count(link.length_km)} km` : "unknown",
      Free: `${status.free_channels} of ${channels} channels`, "Risk groups": link.risk_groups.join(", "),
      "Reported by": status.reporters.join(", "), "Loss of signal at": status.alarmed_nodes.join(", "),
    }),
    h("div", { class: "actions" }, status.up && button("What if it is cut?", () => predict(choice), "", name),
      mayChange() && !status.drained && button("Drain", () => planDrain(name), "", name),
      mayChange() && model.session.emulated && (status.alarmed_nodes.length
        ? confirming("Repair", name, "The emulated fibre carries light again.", "EmulatorService/RepairLinks", request, "")
        : confirming("Cut", name, "The emulated fibre goes dark both ways.", "EmulatorService/CutLinks", request))),
    ...forecastShown(), lightpathsShown(name), pastShown(),
  ];
}

/** @param {Choice} choice */
function nodeShown(choice) {
  const status = model.nodes.get(choice.name);
  if (!status) return [];
  const links = model.network.links.filter(({ a, b }) => a === choice.name || b === choice.name);
  return [
    facts({
      State: badge(...nodeState(status)), Problem: status.problem, "Reported by": status.reporters.join(", "),
      Links: h("ul", {}, ...links.map(({ name }) => h("li", {}, chooser("link", name)))),
    }),
    h("div", { class: "actions" }, button("What if it fails?", () => predict(choice), "", choice.name)),
    ...forecastShown(),
    ...(model.transponders.get(choice.name) ?? []).map(transponderShown),
  ];
}

/** @param {HTMLElement} parent */
export function inspect(parent) {
  const { choice, chosen } = model;
  if (!choice) {
    return fill(parent, h("h3", {}, "Details"),
      h("p", { class: "dim" }, "Choose a lightpath to see its routes, or a link or node to ask what its failure would do."));
  }
  const body = choice.kind === "link" ? linkShown(choice) : choice.kind === "node" ? nodeShown(choice)
    : chosen ? lightpathShown(chosen) : [];
  fill(parent, h("div", {}, h("h3", {}, choice.kind), h("h2", {}, choice.name)), ...body);
}

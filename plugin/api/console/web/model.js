// What the console knows of the daemon, kept up to date by its events.

import { ApiError, call, gather, list, paced, session, stream } from "./api.js";

const EVENTS_KEPT = 1000;
/** With more new lightpaths than this, listing all is quicker than asking for each. */
const MOST_SINGLY = 30;
const READINGS_INTERVAL_MS = 5000;
const HISTORY_SHOWN = 12;

export const model = {
  live: false,
  trouble: "connecting",
  /** Goes up whenever the daemon's state may have changed. */
  version: 0,
  /** Goes up whenever lightpaths have been read. */
  listing: 0,
  session: /** @type {Session} */ ({ caller: "", role: "", emulated: false, events_start: "0" }),
  network: /** @type {Network} */ ({ name: "", grid: { channels: 1 }, nodes: [], links: [], transponders: [], modes: [] }),
  links: /** @type {Map<string, LinkStatus>} */ (new Map()),
  nodes: /** @type {Map<string, NodeStatus>} */ (new Map()),
  /** By the name of their node. */
  transponders: /** @type {Map<string, TransponderStatus[]>} */ (new Map()),
  /** Without their routes. */
  lightpaths: /** @type {Map<string, Lightpath>} */ (new Map()),
  /** Oldest first. */
  events: /** @type {DaemonEvent[]} */ ([]),
  choice: /** @type {Choice | null} */ (null),
  /** The chosen lightpath, with its routes. */
  chosen: /** @type {Lightpath | null} */ (null),
  /** The lightpaths of the chosen link. */
  onLink: /** @type {Lightpath[] | null} */ (null),
  /** The latest stored events of the chosen lightpath or link, oldest first. */
  past: /** @type {DaemonEvent[]} */ ([]),
  alarms: /** @type {Alarm[]} */ ([]),
  /** Oldest first. */
  windows: /** @type {MaintenanceWindow[]} */ ([]),
};

export const mayChange = () => model.session.role === "operator";

/** @type {(() => void)[]} */
const listeners = [];
let due = false;

/** @param {() => void} listener */
export function onChange(listener) {
  listeners.push(listener);
}

export function changed() {
  if (due) return;
  due = true;
  requestAnimationFrame(() => {
    due = false;
    for (const listener of listeners) listener();
  });
}

/** @param {Choice | null} choice */
export function choose(choice) {
  model.choice = choice;
  Object.assign(model, { chosen: null, onLink: null, past: [] });
  readChosen().catch(catchUpNetwork);
  changed();
}

/**
 * Returns a function that runs `job` if the daemon's state has changed since its last call.
 * @param {() => Promise<void>} job
 */
export function following(job) {
  const run = paced(() => job().then(changed));
  let seen = -1;
  return (anyway = false) => {
    if (model.live && (anyway || seen !== model.version)) run();
    seen = model.live ? model.version : -1;
  };
}

/** @param {string} name @returns {Promise<Lightpath | null>} */
async function get(name) {
  return call("LightpathService/GetLightpath", { name }).catch((error) => {
    if (error instanceof ApiError && error.code === "NOT_FOUND") return null;
    throw error;
  });
}

let readings = 0;

async function readChosen() {
  const { choice } = model, reading = ++readings;
  if (!choice || choice.kind === "node") return;
  const { kind, name } = choice, isLink = kind === "link" && model.links.has(name);
  const [chosen, onLink, past] = await Promise.all([
    kind === "lightpath" ? get(name) : null,
    isLink ? list("LightpathService/ListLightpaths", "lightpaths", { link: name }) : null,
    // The rest is worth showing even if the history has failed.
    gather("OperationsService/ListHistory", { [kind]: name, limit: HISTORY_SHOWN }).catch(() => []),
  ]);
  if (reading !== readings) return;
  Object.assign(model, { chosen, onLink, past });
  if (kind === "lightpath" && !chosen) model.choice = null;
  changed();
}

async function readAlarmsAndWindows() {
  [{ alarms: model.alarms }, { windows: model.windows }] = await Promise.all(
    [call("OperationsService/ListAlarms"), call("MaintenanceService/ListWindows")]);
}

/** Returns the number of the last event that it reflects. */
async function readNetwork() {
  const answer = await call("NetworkService/GetNetwork", { omit_spectrum: true });
  // The same object for the same network, so that what is derived from it can be kept.
  if (JSON.stringify(answer.network) !== JSON.stringify(model.network)) model.network = answer.network;
  model.links = new Map(answer.links.map((/** @type {LinkStatus} */ link) => [link.name, link]));
  model.nodes = new Map(answer.nodes.map((/** @type {NodeStatus} */ node) => [node.name, node]));
  model.transponders = new Map(model.network.nodes.map(({ name }) => [name, []]));
  model.network.transponders.forEach(({ node }, i) => model.transponders.get(node)?.push(answer.transponders[i]));
  return Number(answer.last_event);
}

async function readLightpaths() {
  const all = await list("LightpathService/ListLightpaths", "lightpaths", { omit_routes: true });
  model.lightpaths = new Map(all.map((lightpath) => [lightpath.name, lightpath]));
}

/** Lightpaths of which the events have not told enough. @type {Set<string>} */
const unsure = new Set();
let asking = false;

const catchUpLightpaths = paced(async () => {
  const names = [...unsure];
  unsure.clear();
  asking = true;
  try {
    if (names.length > MOST_SINGLY) return await readLightpaths();
    for (const name of names) {
      const lightpath = await get(name);
      if (lightpath) model.lightpaths.set(name, lightpath);
      else model.lightpaths.delete(name);
    }
  } catch (error) {
    for (const name of names) unsure.add(name);
    throw error;
  } finally {
    asking = false;
    ++model.listing;
    changed();
  }
});

const catchUpNetwork = paced(async () => {
  await Promise.all([readNetwork(), readChosen(), readAlarmsAndWindows()]);
  changed();
});

/** @param {DaemonEvent} event */
function apply(event) {
  const { kind, subject } = event;
  const link = model.links.get(subject);
  if (link && kind.startsWith("LINK_")) link.up = kind === "LINK_UP";
  if (kind.startsWith("LIGHTPATH_")) {
    model.lightpaths.delete(event.previous_name);
    if (model.choice?.kind === "lightpath" && model.choice.name === event.previous_name) choose({ kind: "lightpath", name: subject });
    const known = model.lightpaths.get(subject);
    const gone = kind === "LIGHTPATH_DELETED" || kind === "LIGHTPATH_FAILED";
    if (gone) model.lightpaths.delete(subject);
    if (known && !gone) {
      known.active_role = event.active_role;
      known.exposed = event.exposed;
      if (kind === "LIGHTPATH_UP") known.state = "UP";
      if (kind === "LIGHTPATH_DOWN") known.state = "DOWN";
    }
    // An answer that is on its way may be older than this event.
    if (asking || kind === "LIGHTPATH_CREATED" || event.changed_fields.length || (!known && !gone)) {
      unsure.add(subject);
      catchUpLightpaths();
    }
  }
  ++model.version;
  catchUpNetwork();
}

async function watch() {
  model.session = await session();
  const present = await readNetwork();
  await Promise.all([readLightpaths(), readChosen(), readAlarmsAndWindows()]);
  const last = Number(model.events.at(-1)?.number ?? 0);
  const after = Math.max(Number(model.session.events_start), present - EVENTS_KEPT, last <= present ? last : 0);
  Object.assign(model, { live: true, version: model.version + 1 });
  changed();
  for await (const event of stream("EventService/WatchEvents", { after: String(after) })) {
    model.events.push(event);
    if (model.events.length > 2 * EVENTS_KEPT) model.events.splice(0, EVENTS_KEPT);
    if (Number(event.number) > present) apply(event);
    changed();
  }
}

/** A receiver's readings and the time to revert change without an event, so those that are shown are polled. */
function pollReadings() {
  const { choice, chosen, live } = model;
  if (!live || document.hidden) return;
  if (chosen?.transceivers.length || chosen?.reverts_in) readChosen().catch(catchUpNetwork);
  if (choice?.kind === "node" && model.transponders.get(choice.name)?.length) catchUpNetwork();
}

export async function follow() {
  setInterval(pollReadings, READINGS_INTERVAL_MS);
  for (;;) {
    const error = await watch().catch((thrown) => thrown);
    model.trouble = error instanceof ApiError ? error.message : "the daemon does not answer";
    model.live = false;
    changed();
    await new Promise((wake) => setTimeout(wake, 1000));
  }
}

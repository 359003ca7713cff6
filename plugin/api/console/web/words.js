// States and events as people read them. A state has a sign and a word beside its colour.

import { h } from "./dom.js";
import { model } from "./model.js";

const SIGNS = { good: "●", warn: "▲", bad: "✕", dim: "○" };
/** @type {Record<string, string>} */
const DEVICE_NEWS = { DEVICE_AWAY: "device unreachable", DEVICE_BACK: "device reachable" };

/** @param {keyof SIGNS} tone @param {string} text */
export const badge = (tone, text) => h("span", { class: tone }, `${SIGNS[tone]}\u00a0${text}`);

/** @param {string} constant Such as PROTECTION_ONE_PLUS_ONE. */
export const words = (constant) =>
  constant.replace(/^(PROTECTION|ROUTE_ROLE)_/, "").toLowerCase().replaceAll("_", " ");

/**
 * Drops the "roadm " with which GNPy starts every node's name.
 * @param {string} node
 */
export const short = (node) => node.replace(/^roadm[ _](?=.)/i, "");

/** @param {number} number */
export const count = (number) => number.toLocaleString("en");

/** @param {Lightpath} lightpath */
export const isDiverted = (lightpath) => lightpath.state === "UP" && lightpath.active_role !== "ROUTE_ROLE_WORKING";

/** @param {Lightpath} lightpath @returns {[keyof SIGNS, string]} */
export function lightpathState(lightpath) {
  if (lightpath.state !== "UP") return [lightpath.state === "DOWN" ? "bad" : "dim", words(lightpath.state)];
  if (isDiverted(lightpath)) return ["warn", `on ${words(lightpath.active_role)}`];
  return lightpath.exposed ? ["warn", "exposed"] : ["good", "up"];
}

/**
 * The share of its channels that are not free.
 * @param {LinkStatus} link
 */
export const loadOf = (link) => 1 - link.free_channels / model.network.grid.channels;

/** @param {LinkStatus} link @returns {[keyof SIGNS, string]} */
export function linkState(link) {
  if (!link.up) return ["bad", link.flapping ? "flapping" : "cut"];
  return link.drained ? ["warn", "drained"] : ["good", `${Math.round(100 * loadOf(link))}%`];
}

/** @param {NodeStatus} node @returns {[keyof SIGNS, string]} */
export function nodeState(node) {
  if (node.reporters.length) return ["bad", "failed"];
  if (!node.reachable) return ["bad", "unreachable"];
  const transponders = model.transponders.get(node.name) ?? [];
  return transponders.every(({ reachable }) => reachable) ? ["good", "up"] : ["bad", "transponder unreachable"];
}

/** @param {Receiver | undefined} receiver @returns {[keyof SIGNS, string]} */
export function receiverState(receiver) {
  if (!receiver) return ["dim", "unknown"];
  return [receiver.state === "LOCKED" ? "good" : receiver.state === "DEGRADED" ? "warn" : "bad", words(receiver.state)];
}

/** @param {Transceiver} transceiver */
export function transceiverSummary({ tuning, receiver }) {
  if (!receiver) return "the transponder is unreachable";
  return [tuning.enabled ? `${+(Number(tuning.centre_mhz) / 1e6).toFixed(5)}\u00a0THz` : "laser off", tuning.enabled && tuning.mode,
    receiver.power_dbm !== undefined && `received ${receiver.power_dbm.toFixed(1)}\u00a0dBm`,
    receiver.pre_fec_ber !== undefined && `pre-FEC BER ${receiver.pre_fec_ber.toExponential(1)}`].filter(Boolean).join(" · ");
}

/** @param {Route | undefined} route */
export function routeSummary(route) {
  if (!route?.hops.length) return "none";
  const [hop] = route.hops, hops = route.hops.length;
  const thz = (Number(hop.lower_mhz) + Number(hop.upper_mhz)) / 2e6;
  return [`channel ${hop.channel} (${+thz.toFixed(5)} THz)`, `${hops} hop${hops > 1 ? "s" : ""}`,
    route.length_km && `${count(Math.round(route.length_km))}\u00a0km`].filter(Boolean).join(" · ");
}

/** @param {Route} route */
export function qualitySummary({ mode, gsnr_db, margin_db }) {
  return [mode, gsnr_db !== undefined && `GSNR ${gsnr_db.toFixed(1)}\u00a0dB`,
    margin_db !== undefined && `margin ${margin_db.toFixed(1)}\u00a0dB`].filter(Boolean).join(" · ");
}

/** @param {DaemonEvent} event @returns {[keyof SIGNS, string]} */
export function eventNews({ kind, active_role, window_state, exposed }) {
  if (kind === "LIGHTPATH_UP") {
    return active_role === "ROUTE_ROLE_WORKING" ? ["good", "up"] : ["warn", `on ${words(active_role)}`];
  }
  if (kind === "LIGHTPATH_CHANGED" && exposed) return ["warn", "exposed"];
  if (kind === "WINDOW_CHANGED") return [window_state === "FAILED" ? "bad" : "dim", `window ${words(window_state)}`];
  const tone = /DOWN|FAILED|AWAY|REFUSED/.test(kind) ? "bad" : /DRIFTED|DISAGREES/.test(kind) ? "warn"
    : /_UP|BACK|RECOVERED/.test(kind) ? "good" : "dim";
  return [tone, DEVICE_NEWS[kind] ?? words(kind.replace("LIGHTPATH_", ""))];
}

/** @param {DaemonEvent} event */
export const outageOf = ({ outage }) => (outage ? spanOf(parseFloat(outage)) : "");

/** In the browser's time zone. */
export const calendar = new Intl.DateTimeFormat("sv-SE", { dateStyle: "short", timeStyle: "medium" });

/** @param {string} time */
export const dateOf = (time) => calendar.format(new Date(time));

/** @param {number} seconds */
export function spanOf(seconds) {
  if (seconds === 0) return "0\u00a0s";
  if (seconds < 1) return `${(1000 * seconds).toFixed(1)}\u00a0ms`;
  if (seconds < 120) return `${seconds.toFixed(1)}\u00a0s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)}\u00a0min`;
  return seconds < 172800 ? `${(seconds / 3600).toFixed(1)}\u00a0h` : `${(seconds / 86400).toFixed(1)}\u00a0days`;
}

/** @param {number} number @param {string} noun */
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

/** @param {MaintenanceWindow} it */
export const drainedBy = ({ drain }) => (drain ? [...drain.links, ...drain.nodes, ...drain.risk_groups] : []);

/** @param {DaemonEvent} event */
export function eventDetail({ kind, detail, links, preempted_by, previous_name, caller }) {
  return [detail, kind.startsWith("LIGHTPATH_") && links.length > 0 && `cut of ${links.join(", ")}`,
    preempted_by && `pre-empted by ${preempted_by}`, previous_name && `was ${previous_name}`, caller && `by ${caller}`].filter(Boolean).join(" · ");
}

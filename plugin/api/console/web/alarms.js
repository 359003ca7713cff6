// The alarms and the planned work, which are always in view.

import { call } from "./api.js";
import { ask, optional } from "./dialogs.js";
import { button, chooser, fill, h } from "./dom.js";
import { mayChange, model } from "./model.js";
import { badge, count, dateOf, drainedBy, words } from "./words.js";

const MOST_ALARMS = 100;

/** @type {Record<string, Choice["kind"]>} */
const CHOICES = { LINK: "link", DRAIN: "link", NODE: "node", DEVICE: "node", LIGHTPATH: "lightpath" };

/** @param {Alarm} alarm */
function alarmShown({ kind, subject, severity, detail, since, lightpaths, down, exposed, acknowledgement: seen }) {
  const tone = severity === "CRITICAL" ? "bad" : severity === "MAJOR" ? "warn" : "dim";
  const effect = kind === "LIGHTPATH" ? "" : [lightpaths.length && `${count(lightpaths.length)} hit`,
    down.length && `${count(down.length)} down`, exposed.length && `${count(exposed.length)} only exposed`].filter(Boolean).join(", ");
  const acknowledge = () => ask(`Acknowledge ${subject}?`, "Acknowledge", [optional("Note", "note")],
    ({ note }) => call("OperationsService/AcknowledgeAlarm", { subject, note }));
  return h("li", { class: `${words(severity)}${seen ? " seen" : ""}` },
    h("p", {}, badge(tone, words(severity)), ` ${words(kind)} `, CHOICES[kind] ? chooser(CHOICES[kind], subject) : subject),
    effect && h("p", {}, effect),
    h("small", { class: "dim" }, [detail, since && `since ${dateOf(since)}`].filter(Boolean).join(" · ")),
    seen ? h("small", {}, `Acknowledged by ${seen.caller}${seen.note && `: ${seen.note}`}`)
      : mayChange() && button("Acknowledge", acknowledge, "small", subject));
}

/** @param {HTMLElement} parent */
export function showAlarms(parent) {
  const { alarms } = model;
  fill(parent, h("h3", {}, alarms.length ? `Alarms: ${count(alarms.length)}` : "Alarms"),
    alarms.length ? h("ul", {}, ...alarms.slice(0, MOST_ALARMS).map(alarmShown)) : h("p", {}, badge("good", "None")));
}

/** @param {HTMLElement} parent */
export function showWorks(parent) {
  const running = (/** @type {MaintenanceWindow} */ { state }) => state === "PLANNING" || state === "MOVING";
  fill(parent, ...model.windows.filter((it) => it.draining || running(it)).map((it) => {
    const closes = it.open_time && new Date(Date.parse(it.open_time) + 1000 * parseFloat(it.duration)).toISOString();
    return h("p", {}, h("a", { href: "#windows" }, `Window ${it.name}`), " ",
      [running(it) && `is ${it.paused ? "paused" : words(it.state)}: ${count(it.moves_made)} of ${count(it.moves_planned)} moves made`,
        it.draining && `drains ${drainedBy(it).join(", ")}${closes ? ` until ${dateOf(closes)}` : ""}`].filter(Boolean).join(" · "), " ",
      it.draining && !running(it) && (it.stranded.length ? badge("bad", `${count(it.stranded.length)} left on it`) : badge("good", "clear of traffic")));
  }));
}

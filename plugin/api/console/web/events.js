// The daemon's events, newest first.

import { chooser, fill, h, table } from "./dom.js";
import { changed, model } from "./model.js";
import { badge, eventNews, outageOf } from "./words.js";

const MOST_SHOWN = 200;
const clock = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const calendar = new Intl.DateTimeFormat("sv-SE", { dateStyle: "short", timeStyle: "medium" });

/** @param {DaemonEvent} event */
function subjectOf({ kind, subject }) {
  if (kind.startsWith("LIGHTPATH_") && model.lightpaths.has(subject)) return chooser("lightpath", subject);
  if (kind.startsWith("LINK_")) return chooser("link", subject);
  return kind.startsWith("DEVICE_") ? chooser("node", subject) : subject;
}

/** @param {HTMLElement} parent */
export function showLatest(parent) {
  // One cut changes the backups of many, which would crowd out the other events.
  const news = model.events.filter(({ kind }) => kind !== "LIGHTPATH_CHANGED");
  fill(parent, h("h3", {}, "Latest events"), h("ul", {}, ...news.slice(-14).reverse().map((event) => h("li", {},
    h("span", { class: "dim" }, clock.format(new Date(event.time))),
    h("span", {}, subjectOf(event), " ", badge(...eventNews(event)), event.outage && ` in ${outageOf(event)}`)))));
}

/** @returns {View} */
export function eventsView() {
  const query = h("input", { type: "search", placeholder: "Filter the events", "aria-label": "Filter", input: changed });
  const body = h("div");
  function render() {
    const wanted = query.value.toLowerCase();
    const shown = model.events.filter(
      (event) => `${event.subject} ${eventNews(event)[1]} ${event.detail}`.toLowerCase().includes(wanted)).slice(-MOST_SHOWN);
    fill(body, table(["Time", "Subject", "Event", "Switch-over", "Detail"], shown.reverse().map((event) => [
      h("span", { class: "dim" }, calendar.format(new Date(event.time))), subjectOf(event), badge(...eventNews(event)),
      outageOf(event), event.detail])));
  }
  return { element: h("div", { class: "page" }, query, body), render };
}

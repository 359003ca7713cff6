// The daemon's events, newest first.

import { chooser, fill, h, table } from "./dom.js";
import { changed, model } from "./model.js";
import { badge, dateOf, eventDetail, eventNews, outageOf } from "./words.js";

const MOST_SHOWN = 200;
const clock = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });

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

/** @param {DaemonEvent[]} events Oldest first. */
export const eventTable = (events) => table(["Time", "Subject", "Event", "Outage", "Detail"], [...events].reverse().map((event) => [
  h("span", { class: "dim" }, dateOf(event.time)), subjectOf(event), badge(...eventNews(event)), outageOf(event), eventDetail(event)]));

/** The stored events of what is chosen. */
export function pastShown() {
  return model.past.length > 0 && h("div", { id: "past" }, h("h3", {}, "History"), h("ul", {}, ...[...model.past].reverse().map((event) => h("li", {},
    h("span", { class: "dim" }, dateOf(event.time)), " ", event.subject !== model.choice?.name && `${event.subject} `, badge(...eventNews(event)),
    event.outage && ` after ${outageOf(event)}`, " ", h("span", { class: "dim" }, eventDetail(event))))));
}

/** @returns {View} */
export function eventsView() {
  const query = h("input", { type: "search", placeholder: "Filter the events", "aria-label": "Filter", input: changed });
  const body = h("div");
  function render() {
    const wanted = query.value.toLowerCase();
    const shown = model.events.filter(
      (event) => `${event.subject} ${eventNews(event)[1]} ${eventDetail(event)}`.toLowerCase().includes(wanted)).slice(-MOST_SHOWN);
    fill(body, eventTable(shown));
  }
  return { element: h("div", { class: "page" }, query, body), render };
}

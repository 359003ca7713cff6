// Puts the page together.

import { showAlarms, showWorks } from "./alarms.js";
import { circuitsView } from "./circuits.js";
import { byId, fill, h } from "./dom.js";
import { eventsView, showLatest } from "./events.js";
import { finder } from "./finder.js";
import { historyView } from "./history.js";
import { inspect } from "./inspector.js";
import { mapView } from "./map.js";
import { changed, choose, follow, model, onChange } from "./model.js";
import { spectrumView } from "./spectrum.js";
import { windowsView } from "./windows.js";
import { badge, count, isDiverted, nodeState } from "./words.js";

const views = new Map([["Map", mapView()], ["Spectrum", spectrumView()], ["Events", eventsView()],
  ["Windows", windowsView()], ["Circuits", circuitsView()], ["History", historyView()]]);
const tabs = [...views.keys()].map((name) => h("a", { href: `#${name.toLowerCase()}` }, name));
byId("tabs").append(...tabs);

function showHeader() {
  const { network, session, live } = model, lightpaths = [...model.lightpaths.values()];
  byId("title").textContent = network.name || "Lightpath";
  byId("who").textContent = [`${count(network.nodes.length)} nodes`, `${count(network.links.length)} links`,
    session.emulated && "emulated", session.caller && `${session.caller} (${session.role})`].filter(Boolean).join(" · ");
  /** @type {[string, unknown[], "bad" | "warn" | ""][]} */
  const figures = [
    ["Lightpaths", lightpaths, ""], ["Down", lightpaths.filter(({ state }) => state === "DOWN"), "bad"],
    ["Diverted", lightpaths.filter(isDiverted), "warn"], ["Exposed", lightpaths.filter(({ exposed }) => exposed), "warn"],
    ["Links cut", [...model.links.values()].filter(({ up }) => !up), "bad"],
    ["Nodes in trouble", [...model.nodes.values()].filter((node) => nodeState(node)[0] === "bad"), "bad"],
  ];
  fill(byId("figures"), ...figures.map(([label, { length }, tone]) => h("div", {}, h("dt", {}, label),
    h("dd", { class: length ? "" : "dim" }, tone && length ? badge(tone, count(length)) : count(length)))));
  fill(byId("connection"), live ? badge("good", "Live") : badge("bad", `Not live: ${model.trouble}`));
  byId("connection").className = live ? "good" : "bad";
  document.body.classList.toggle("stale", !live);
}

function showView() {
  const current = tabs.find((tab) => tab.hash === location.hash) ?? tabs[0];
  for (const tab of tabs) {
    if (tab === current) tab.setAttribute("aria-current", "page");
    else tab.removeAttribute("aria-current");
  }
  const view = /** @type {View} */ (views.get(current.text));
  if (!view.element.isConnected) byId("view").replaceChildren(view.element);
  view.render();
}

for (const part of [showHeader, () => showAlarms(byId("alarms")), () => showWorks(byId("works")), showView,
  finder(byId("finder")), () => inspect(byId("inspector")), () => showLatest(byId("latest"))]) {
  onChange(part);
}
addEventListener("hashchange", changed);
addEventListener("resize", changed);
addEventListener("keydown", (event) => {
  if (document.querySelector("dialog") || event.target instanceof HTMLInputElement) return;
  if (event.key === "Escape") choose(null);
  if (event.key !== "/") return;
  event.preventDefault();
  byId("search").focus();
});
changed();
follow();

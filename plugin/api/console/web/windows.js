// Maintenance windows, and the plan of one of them.

import { call, stream } from "./api.js";
import { ask, confirming, field, lines, linesOf, menu, optional, tick } from "./dialogs.js";
import { button, chooser, facts, fill, h, table } from "./dom.js";
import { changed, following, mayChange, model } from "./model.js";
import { spectrumChart, spectrumLegend } from "./spectrum.js";
import { badge, count, counted, dateOf, drainedBy, routeSummary, spanOf, words } from "./words.js";

const MOST_MOVES = 200;
const MOST_NAMES = 50;
const TICKS = ["allow_outages", "confirm_isolation", "move_back"];

/** @param {MaintenanceWindow} it */
const stateOf = ({ state, draining }) => badge(state === "FAILED" ? "bad" : state === "PROPOSED" || draining ? "warn"
  : state === "DONE" ? "good" : "dim", words(state) + (draining ? ", draining" : ""));

/** The window whose plan is shown; the latest, if there is none of this name. */
let wanted = "";

/** @param {string} name */
function show(name) {
  wanted = name;
  location.hash = "#windows";
  ++model.version;
  changed();
}

/** @param {string[]} names */
const listed = (names) => names.length > 0
  && `${count(names.length)}: ${names.slice(0, MOST_NAMES).join(", ")}${names.length > MOST_NAMES ? " and others" : ""}`;

/**
 * All that the window does to the network.
 * @param {MaintenanceWindow} it
 */
function effectsOf(it) {
  const drained = drainedBy(it).join(", ");
  return h("div", { class: "stack" }, facts({
    Open: `${it.open_time ? `from ${dateOf(it.open_time)}` : "once approved"}, for ${spanOf(parseFloat(it.duration))}`,
    Drains: drained, Moves: count(it.moves_planned),
    "Takes a hit": counted(it.hits, "lightpath") + (drained && `, of which ${counted(it.bystanders, "bystander")}`),
    "Has an outage": listed(it.outages) || "none", "Left on drained links": drained && (listed(it.stranded) || "none"),
    "Exposed afterwards": it.after && count(it.after.unprotected), Afterwards: it.move_back && "the moves are undone",
  }), ...it.warnings.map((warning) => h("p", {}, badge("warn", warning))));
}

/** @param {MaintenanceWindow} it */
function actionsFor(it) {
  const { name, state } = it;
  const approve = async () => {
    const now = await call("MaintenanceService/GetWindow", { name });
    ask(`Approve ${name}?`, "Approve", [effectsOf(now)], () => call("MaintenanceService/ApproveWindow", { name }));
  };
  const outcome = `${it.draining ? "Its drain ends. " : ""}Moves that have been made are ${it.move_back ? "undone" : "not undone"}.`;
  return h("div", { class: "actions" }, state === "PROPOSED" && button("Approve", approve, "primary", name),
    (it.draining || !["DONE", "FAILED", "CANCELLED"].includes(state))
      && confirming("Cancel window", name, outcome, "MaintenanceService/CancelWindow", { name }));
}

/** @param {string} title @param {Node[]} inputs @param {object} fixed Fields of the window that the form does not have. */
function planWindow(title, inputs, fixed) {
  ask(title, "Plan", [h("p", { class: "dim" }, "Nothing moves until its plan is approved."), field("Name", "name"),
    field("Duration", "duration", { value: "30m" }), ...inputs,
    h("details", {}, h("summary", {}, "More"), h("div", { class: "stack" }, optional("Start", "start_time", { type: "datetime-local" }),
      lines("Drain nodes", "nodes"), lines("Drain risk groups", "risk_groups"), lines("Leave these lightpaths as they are", "pinned"),
      optional("Most moves", "max_moves", { type: "number", min: "0" }), optional("Planning time, such as 30s", "planning_time"),
      optional("Time for a move, such as 5s", "move_time"), tick("Allow outages where no other move will do", "allow_outages"),
      tick("Go ahead even if a node is cut off", "confirm_isolation")))],
  async ({ links, nodes, risk_groups, pinned, start_time, ...values }) => {
    const filled = Object.entries(values).filter(([, value]) => value).map(([name, value]) => [name, TICKS.includes(name) || value]);
    await call("MaintenanceService/CreateWindow", {
      window: {
        ...Object.fromEntries(filled), ...fixed, dry_run: true, pinned: linesOf(pinned),
        ...(start_time && { start_time: new Date(start_time).toISOString() }),
        drain: { links: linesOf(links), nodes: linesOf(nodes), risk_groups: linesOf(risk_groups) },
      },
    });
    show(values.name);
  });
}

/** @param {string} link */
export function planDrain(link = "") {
  planWindow("Plan a drain", [lines("Drain links", "links", link), tick("Put the lightpaths back afterwards", "move_back")],
    { drain_only: true, goal: "fewest-moves" });
}

/** @param {MaintenanceWindow} it */
function figuresOf({ before, after, ...it }) {
  if (!before || !after) return null;
  const row = (/** @type {string} */ label, /** @type {keyof Usage} */ key) => [label, count(+before[key]), count(+after[key])];
  return table(["", "Before", "After"], [
    ["Channels spanned", it.channels_before, `${it.channels_after} (no plan needs under ${it.channels_lower_bound})`],
    row("Channel-links", "channel_links"), row("Held by backups alone", "spare_channel_links"),
    row("Lightpaths down", "down"), row("Lightpaths on drained links", "undrained"), row("Lightpaths without their backup", "unprotected")]);
}

/** @returns {View} */
export function windowsView() {
  let windows = /** @type {MaintenanceWindow[]} */ ([]);
  /** @type {{it: MaintenanceWindow, moves: Move[], spectrum?: {before: LinkStatus[], after: LinkStatus[]}} | null} */
  let plan = null;

  const refresh = following(async () => {
    windows = (await call("MaintenanceService/ListWindows")).windows.reverse();
    const name = (windows.find((it) => it.name === wanted) ?? windows[0])?.name;
    if (!name) return void (plan = null);
    const it = await call("MaintenanceService/GetWindow", { name }), moves = [];
    for await (const move of stream("MaintenanceService/ListMoves", { name })) if (moves.push(move) === MOST_MOVES) break;
    plan = { it, moves, spectrum: await call("MaintenanceService/GetWindowSpectrum", { name }).catch(() => undefined) };
  });
  const propose = h("div", { class: "actions" },
    button("Plan a window", () => planWindow("Plan a window", [menu("Goal", "goal", ["pack", "fewest-channel-links", "fewest-moves"])], {}), "primary"),
    button("Plan a drain", () => planDrain()));

  const summary = h("div", { class: "stack" }), steps = h("div");
  const [before, after] = [spectrumChart("The spectrum before"), spectrumChart("The spectrum after")];
  const charts = h("div", {}, h("div", { class: "pair" }, h("div", {}, h("h3", {}, "Before"), before.element),
    h("div", {}, h("h3", {}, "After"), after.element)), spectrumLegend());

  function render() {
    refresh();
    propose.hidden = !mayChange();
    fill(summary, windows.length ? table(["Window", "State", "Channels", "Moves made"], windows.map((it) => [
      button(it.name, () => show(it.name), "name"), stateOf(it), it.before ? `${it.channels_before} → ${it.channels_after}` : "",
      `${count(it.moves_made)} of ${count(it.moves_planned)}`])) : h("p", { class: "dim" }, "There are no windows."),
    plan && h("div", { class: "actions" }, h("h2", {}, plan.it.name), stateOf(plan.it),
      h("span", { class: "dim" }, plan.it.detail), mayChange() && actionsFor(plan.it)),
    plan && h("div", { class: "columns" }, effectsOf(plan.it), figuresOf(plan.it)));
    charts.hidden = !plan?.spectrum;
    if (plan?.spectrum) {
      before.draw(plan.spectrum.before);
      after.draw(plan.spectrum.after);
    }
    fill(steps, !!plan?.moves.length && table(["Step", "Lightpath", "Move", "From", "To"], plan.moves.map((move) => [
      move.step, chooser("lightpath", move.lightpath), badge(move.kind === "OUTAGE" ? "bad" : move.made ? "good" : "dim", words(move.kind)),
      ...(move.kind === "RESERVE" ? [move.old_backup, move.backup].map((route) => `backup: ${routeSummary(route)}`)
        : [move.old_working, move.working].map(routeSummary))])),
    plan && plan.it.moves_planned > MOST_MOVES && h("p", { class: "dim" }, `The first ${MOST_MOVES} moves are shown.`));
  }
  return { element: h("div", { class: "page" }, h("div", {}, propose), summary, charts, steps), render };
}

// Maintenance windows, and the plan of one of them.

import { call, stream } from "./api.js";
import { ask, confirming, field, menu } from "./dialogs.js";
import { button, chooser, fill, h, table } from "./dom.js";
import { following, mayChange } from "./model.js";
import { spectrumChart, spectrumLegend } from "./spectrum.js";
import { badge, count, routeSummary, words } from "./words.js";

const MOST_MOVES = 200;

/** @param {MaintenanceWindow} it */
const stateOf = ({ state }) =>
  badge(state === "FAILED" ? "bad" : state === "DONE" ? "good" : state === "PROPOSED" ? "warn" : "dim", words(state));

/** @param {MaintenanceWindow} it */
function actionsFor({ name, state, moves_planned, outages }) {
  const approval = `${count(moves_planned)} moves will be made, and ${count(outages.length)} lightpaths will have an outage.`;
  return h("div", { class: "actions" },
    state === "PROPOSED" && confirming("Approve", name, approval, "MaintenanceService/ApproveWindow", { name }, "primary"),
    !["DONE", "FAILED", "CANCELLED"].includes(state)
      && confirming("Cancel window", name, "Moves that have been made are not undone.", "MaintenanceService/CancelWindow", { name }));
}

/** @param {MaintenanceWindow} it */
function figuresOf({ before, after, ...it }) {
  if (!before || !after) return null;
  const row = (/** @type {string} */ label, /** @type {keyof Usage} */ key) => [label, count(+before[key]), count(+after[key])];
  return table(["", "Before", "After"], [
    ["Channels spanned", it.channels_before, `${it.channels_after} (no plan needs under ${it.channels_lower_bound})`],
    row("Channel-links", "channel_links"), row("Held by backups alone", "spare_channel_links"),
    row("Lightpaths down", "down"), row("Lightpaths without their backup", "unprotected")]);
}

/** @returns {View} */
export function windowsView() {
  let windows = /** @type {MaintenanceWindow[]} */ ([]), wanted = "";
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
  const show = (/** @type {string} */ name) => {
    wanted = name;
    refresh(true);
  };
  const propose = button("Plan a window", () => ask("Plan a window", "Plan", [
    h("p", { class: "dim" }, "Nothing moves until its plan is approved."), field("Name", "name"),
    field("Duration", "duration", { value: "30m" }), menu("Goal", "goal", ["pack", "fewest-channel-links", "fewest-moves"]),
  ], async (values) => {
    await call("MaintenanceService/CreateWindow", { window: { ...values, dry_run: true } });
    show(values.name);
  }), "primary");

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
      h("span", { class: "dim" }, plan.it.detail), mayChange() && actionsFor(plan.it)), plan && figuresOf(plan.it));
    charts.hidden = !plan?.spectrum;
    if (plan?.spectrum) {
      before.draw(plan.spectrum.before);
      after.draw(plan.spectrum.after);
    }
    fill(steps, !!plan?.moves.length && table(["Step", "Lightpath", "Move", "From", "To"], plan.moves.map((move) => [
      move.step, chooser("lightpath", move.lightpath), badge(move.kind === "OUTAGE" ? "bad" : move.made ? "good" : "dim", words(move.kind)),
      routeSummary(move.old_working), routeSummary(move.working)])),
    plan && plan.it.moves_planned > MOST_MOVES && h("p", { class: "dim" }, `The first ${MOST_MOVES} moves are shown.`));
  }
  return { element: h("div", { class: "page" }, h("div", {}, propose), summary, charts, steps), render };
}

// Whatever changes the network is asked for in a dialog, which stays open to show a refusal.

import { call } from "./api.js";
import { button, h } from "./dom.js";
import { mayChange, model } from "./model.js";

export const CLASSES = ["shared", "dedicated", "one-plus-one", "restorable", "none", "preemptible"];

/**
 * @param {string} title @param {string} verb @param {Node[]} body
 * @param {(values: Record<string, string>) => Promise<unknown>} act
 * @param {(values: Record<string, string>) => Promise<string[]>} [preview] A dry run, as lines of text.
 */
export function ask(title, verb, body, act, preview) {
  const effect = h("div", { role: "status" });
  const problem = h("p", { class: "bad", role: "alert" });
  const go = h("button", { class: "primary" }, verb);
  /** @param {(values: Record<string, string>) => Promise<unknown>} send */
  async function attempt(send) {
    go.disabled = true;
    problem.textContent = effect.textContent = "";
    try {
      await send(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)])));
    } catch (error) {
      problem.textContent = `✕ ${error instanceof Error ? error.message : error}`;
    }
    go.disabled = false;
  }
  const dryRun = preview && button("Dry run", () => form.reportValidity() && attempt(
    async (values) => effect.replaceChildren(...(await preview(values)).map((line) => h("p", {}, line)))));
  // A viewer may only try a change.
  go.hidden = !mayChange();
  /** @type {HTMLFormElement} */
  const form = h("form", {
    class: "stack",
    submit: (event) => {
      event.preventDefault();
      attempt((values) => act(values).then(() => dialog.close()));
    },
  }, h("h2", {}, title), ...body, effect, problem, h("div", { class: "actions" }, button("Cancel", () => dialog.close()), dryRun, go));
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title, close: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * A button for a call that needs only a yes.
 * @param {string} verb
 * @param {string} subject
 * @param {string} outcome
 * @param {string} method
 * @param {object} request
 */
export function confirming(verb, subject, outcome, method, request, style = "danger", then = () => {}) {
  const open = () => ask(`${verb} ${subject}?`, verb, [h("p", {}, outcome)], () => call(method, request).then(then));
  return button(verb, open, style, subject);
}

/** @param {string} label @param {string} name */
export const field = (label, name, more = {}) =>
  h("label", {}, label, h("input", { name, required: "", autocomplete: "off", ...more }));

/** @param {string} label @param {string} name */
export const optional = (label, name, more = {}) => h("label", {}, label, h("input", { name, autocomplete: "off", ...more }));

/** @param {string} label @param {string} name */
export const tick = (label, name, checked = false) =>
  h("label", { class: "tick" }, h("input", { name, type: "checkbox", ...(checked && { checked: "" }) }), label);

/**
 * For names, which may hold commas.
 * @param {string} label
 * @param {string} name
 */
export const lines = (label, name, text = "") => h("label", {}, `${label}, one a line`, h("textarea", { name, rows: "2" }, text));

/** @param {string} [text] */
export const linesOf = (text = "") => text.split(/\r?\n/).filter(Boolean);

/** @param {string} label @param {string} name @param {string[]} values */
export const menu = (label, name, values, chosen = "") =>
  h("label", {}, label, h("select", { name }, ...values.map((value) => h("option", { value, ...(value === chosen && { selected: "" }) }, value))));

/** What lightpaths and circuits both need. */
export function requestFields() {
  const nodes = model.network.nodes.map(({ name }) => name).sort();
  return [field("Name", "name"), field("From", "source", { list: "nodes" }), field("To", "destination", { list: "nodes" }),
    h("datalist", { id: "nodes" }, ...nodes.map((value) => h("option", { value }))), menu("Protection", "protection", CLASSES)];
}

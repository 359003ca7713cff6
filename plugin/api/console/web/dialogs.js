// Whatever changes the network is asked for in a dialog, which stays open to show a refusal.

import { call } from "./api.js";
import { button, h } from "./dom.js";
import { choose, model } from "./model.js";

const CLASSES = ["shared", "dedicated", "one-plus-one", "restorable", "none", "preemptible"];
const ANY_RATE = "any";

/**
 * @param {string} title @param {string} verb @param {Node[]} body
 * @param {(values: Record<string, string>) => Promise<unknown>} act
 */
export function ask(title, verb, body, act) {
  const problem = h("p", { class: "bad", role: "alert" });
  const go = h("button", { class: "primary" }, verb);
  const form = h("form", {
    class: "stack",
    submit: async (event) => {
      event.preventDefault();
      go.disabled = true;
      try {
        await act(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)])));
        dialog.close();
      } catch (error) {
        problem.textContent = `✕ ${error instanceof Error ? error.message : error}`;
        go.disabled = false;
      }
    },
  }, h("h2", {}, title), ...body, problem, h("div", { class: "actions" }, button("Cancel", () => dialog.close()), go));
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

/** @param {string} label @param {string} name @param {string[]} values */
export const menu = (label, name, values) =>
  h("label", {}, label, h("select", { name }, ...values.map((value) => h("option", { value }, value))));

/** What lightpaths and circuits both need. */
export function requestFields() {
  const nodes = model.network.nodes.map(({ name }) => name).sort();
  return [field("Name", "name"), field("From", "source", { list: "nodes" }), field("To", "destination", { list: "nodes" }),
    h("datalist", { id: "nodes" }, ...nodes.map((value) => h("option", { value }))), menu("Protection", "protection", CLASSES)];
}

export function createLightpath() {
  const { modes } = model.network, fields = requestFields();
  const rates = [...new Set(modes.map(({ rate_gbps }) => rate_gbps))].sort((a, b) => a - b);
  if (rates.length) fields.push(menu("Rate in Gb/s", "rate", [ANY_RATE, ...rates.map(String)]));
  if (modes.some(({ required_osnr_db }) => required_osnr_db !== undefined)) {
    fields.push(h("label", {}, "Margin in dB", h("input", { name: "margin", type: "number", min: "0", step: "any", placeholder: "0" })));
  }
  ask("New lightpath", "Create", fields, async ({ rate = ANY_RATE, margin = "0", ...lightpath }) => {
    const signal = { ...(rate !== ANY_RATE && { rate_gbps: +rate }), ...(+margin !== 0 && { margin_db: +margin }) };
    await call("LightpathService/CreateLightpath", { lightpath: { ...lightpath, ...(Object.keys(signal).length > 0 && { signal }) } });
    choose({ kind: "lightpath", name: lightpath.name });
  });
}

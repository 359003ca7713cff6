// The stored events, and the availability that follows from them.

import { call, gather } from "./api.js";
import { field, optional } from "./dialogs.js";
import { fill, h, table } from "./dom.js";
import { eventTable } from "./events.js";
import { badge, count, dateOf, spanOf } from "./words.js";

const MOST_ROWS = 200;

/** @param {AvailabilityReport} report @param {string} label */
function reportShown({ rows, unwatched }, label) {
  return [...unwatched.map(({ start, end }) => h("p", {}, badge("warn", `Not watched from ${dateOf(start)} to ${dateOf(end)}`))),
    table([label || "Lightpath", "Availability", "Outages", "Down"], rows.slice(0, MOST_ROWS).map((row) => [
    `${row.name || "(no label)"}${label ? ` (${count(row.lightpaths)})` : row.deleted ? " (deleted)" : ""}`,
    `${(Math.floor(row.availability * 1e7) / 1e5).toFixed(5)}%`, count(row.outages), spanOf(row.down_seconds)])),
  rows.length > MOST_ROWS && h("p", { class: "dim" }, `The ${MOST_ROWS} least available are shown.`)];
}

/** @returns {View} */
export function historyView() {
  const body = h("div", { class: "stack" });
  const form = h("form", {
    class: "actions",
    submit: async (event) => {
      event.preventDefault();
      const { days, lightpath, link, group_by } = Object.fromEntries(new FormData(form));
      const since = new Date(Date.now() - 86400e3 * Number(days)).toISOString();
      try {
        fill(body, ...(event.submitter?.value === "report"
          ? reportShown(await call("OperationsService/GetAvailability", { since, group_by }), String(group_by))
          : [eventTable(await gather("OperationsService/ListHistory", { since, lightpath, link, limit: MOST_ROWS }))]));
      } catch (error) {
        fill(body, h("p", { class: "bad", role: "alert" }, error instanceof Error ? error.message : String(error)));
      }
    },
  }, field("Days back", "days", { type: "number", value: "1", min: "0.001", max: "3650", step: "any" }),
  optional("Lightpath", "lightpath"), optional("Link", "link"), h("button", { class: "primary" }, "Show events"),
  optional("By label", "group_by"), h("button", { value: "report" }, "Report availability"));
  return { element: h("div", { class: "page" }, form, body), render() {} };
}

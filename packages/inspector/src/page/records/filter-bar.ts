import type { Scope } from "@daybook/alerts/server";
import { levels } from "@daybook/core";
import { changeRoute, readRoute } from "../address.js";
import { button, element } from "../dom.js";
import type { Route } from "../route.js";
import {
  createChoice,
  createQueryBox,
  createScopeChoices,
  type Option,
} from "../search/controls.js";
import { oneLine, spellTime } from "../text.js";
import { durationIn } from "./selection.js";
import { day, minute } from "./time-steps.js";

const levelOptions = Object.entries(levels).map(([name, number]): Option =>
  number ? [name, `${name} and up`] : [undefined, "All levels"],
);
const orders: Option[] = [
  [undefined, "Newest first"],
  ["oldest", "Oldest first"],
];
const times: Option[] = [
  [undefined, "Any time"],
  ["15m", "Last 15 minutes"],
  ["1h", "Last hour"],
  ["24h", "Last 24 hours"],
  ["7d", "Last 7 days"],
  ["30d", "Last 30 days"],
  ["custom", "Custom range"],
];

/** Another search closes the opened record, which may not be among its results. */
const closed = { record: undefined };
const search = (change: Route) => changeRoute({ ...change, ...closed });

export function createFilterBar(list: HTMLElement) {
  const query = createQueryBox(
    "Filter records",
    'words, "a phrase", key=value, -not',
    list,
    closed,
  );
  const scope = createScopeChoices(closed);
  const level = createChoice("Lowest level", (name) => search({ level: name }));
  const order = createChoice("Order", (name) => search({ order: name }));
  const time = createChoice("Time", chooseTime);
  const [from, to] = [createTimeField("From", "from"), createTimeField("To", "to")];
  const anyTime = button(
    "×",
    () => {
      chooseTime(undefined);
      list.focus();
    },
    { "aria-label": "Show every time", title: "Show every time" },
  );
  const range = element("div", "range", from.element, to.element, anyTime);
  const live = button(
    "Live",
    () => changeRoute({ live: readRoute().live === "off" ? undefined : "off" }, "replace"),
    {
      class: "toggle",
      title: "Show records as they arrive (L)",
    },
  );
  const menus = element(
    "div",
    "menus",
    ...scope.elements,
    level.element,
    time.element,
    order.element,
  );

  return {
    element: element(
      "div",
      "bar filters",
      element("div", "query", query.element, live),
      menus,
      range,
    ),
    focus: () => query.element.select(),
    toggleLive: () => live.click(),
    show(route: Route, scopes: readonly Scope[]): void {
      const isCustom = (route.from ?? route.to) !== undefined;
      const last = durationIn(route) ? route.last : undefined;
      const isListed = times.some(([value]) => value === last);
      query.show(route);
      scope.show(scopes, route);
      level.show(levelOptions, route.level);
      order.show(orders, route.order);
      time.show(
        isListed ? times : [...times, [last, `Last ${oneLine(last!, 20)}`]],
        isCustom ? "custom" : last,
      );
      range.hidden = !isCustom;
      from.show(route.from);
      to.show(route.to);
      live.setAttribute("aria-pressed", String(route.live !== "off"));
    },
  };
}

/** A custom range starts as the span that was shown, or else as the last day. */
function chooseTime(choice: string | undefined): void {
  if (choice !== "custom") return search({ last: choice, from: undefined, to: undefined });
  const to = Math.ceil(Date.now() / minute) * minute;
  search({ last: undefined, from: to - (durationIn(readRoute()) ?? day), to });
}

/** It shows the viewer's local time. An empty one leaves that end open. */
function createTimeField(label: string, key: "from" | "to") {
  const input = element("input", { type: "datetime-local", step: "1", max: "9999-12-31T23:59:59" });
  let shown: number | undefined;
  input.addEventListener("change", () => {
    // While a part is being typed over, the field has no value.
    if (input.validity.badInput) return;
    shown = input.value ? new Date(input.value).getTime() : undefined;
    changeRoute({ [key]: shown, ...closed }, "replace");
  });
  return {
    element: element("label", {}, element("span", "quiet", label), input),
    show(time: number | undefined): void {
      if (time !== shown) input.value = time === undefined ? "" : spellTime(time).replace(" ", "T");
      shown = time;
    },
  };
}

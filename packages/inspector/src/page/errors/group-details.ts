import type { Breakdown, GroupDetails, GroupSummary, StatusChange } from "@daybook/alerts/server";
import { button, element } from "../dom.js";
import { link } from "../events/links.js";
import { definitions, scopeBadge, titled } from "../events/parts.js";
import { isInScope, scopeIn, type Route } from "../route.js";
import { tagTerm, withTerm } from "../search/terms.js";
import { counted, oneLine, spellTime } from "../text.js";
import { bars } from "./bars.js";
import { statusBadges } from "./group-row.js";

export type SetStatus = (status: StatusChange) => void;

export const statusKeys = new Map<string, StatusChange>([
  ["r", "resolved"],
  ["n", "resolved-in-next-release"],
  ["m", "muted"],
  ["o", "open"],
]);

const labels = {
  resolved: "Resolve",
  "resolved-in-next-release": "Resolve in the next release",
  muted: "Mute",
} as const;

const meanings = {
  resolved: "Resolved. A later event reopens it.",
  "resolved-in-next-release": "Resolved. An event of a release that it has not seen reopens it.",
  muted: "Muted. Its events are counted, and Slack hears nothing.",
};

export function statusOf({ status, isResolvedInNextRelease }: GroupSummary): StatusChange {
  return isResolvedInNextRelease ? "resolved-in-next-release" : status;
}

/** No button ever changes its meaning or its place, so a second click cannot undo the first. */
export function statusButtons(present: StatusChange, setStatus: SetStatus): HTMLElement[] {
  return (Object.keys(labels) as (keyof typeof labels)[]).map((status) =>
    button(labels[status], () => setStatus(status), {
      "data-key": status,
      "aria-pressed": String(status === present),
    }),
  );
}

export function describeStatus(status: StatusChange, setStatus?: SetStatus): HTMLElement | false {
  if (status === "open") return false;
  const undo =
    setStatus &&
    button(status === "muted" ? "Unmute" : "Reopen", () => setStatus("open"), {
      "data-key": "open",
    });
  return element(
    "p",
    `notice ${status}`,
    element("span", { role: "status" }, meanings[status]),
    undo,
  );
}

/** All but its events. `route` is the list's, whose search may have found the group. */
export function describeGroup(group: GroupDetails, route: Route): (HTMLElement | false)[] {
  const { id, title, message, events, visitors, returnedAt } = group;
  const numbers = `${counted(events, "event")} from ${counted(visitors, "visitor")}`;
  const history = definitions([
    ["first seen", spellTime(group.firstSeen)],
    ["returned", returnedAt === undefined ? "" : spellTime(returnedAt)],
    ["last seen", spellTime(group.lastSeen)],
    ["releases", spellBreakdown(group.releases)],
    ["browsers", spellBreakdown(group.browsers)],
  ]);
  const term = tagTerm("client.group", id);
  const records = { isRecords: true, ...(isInScope(group, route) && scopeIn(route)) };
  return [
    element("h2", {}, oneLine(title, 400)),
    message !== "" && element("p", "said", oneLine(message, 400)),
    element("p", "quiet", scopeBadge(group), ...statusBadges(group), numbers),
    element(
      "div",
      "overview",
      history,
      titled("24 hours", bars(group.hourly, "hour")),
      titled("30 days", bars(group.daily, "day")),
    ),
    element(
      "p",
      "links",
      link("All kept events", { ...records, q: term }),
      !!route.q && link("Those that match the search", { ...records, q: withTerm(term, route.q) }),
    ),
  ];
}

function spellBreakdown(names: Breakdown): string {
  return [...names]
    .sort(([, a], [, b]) => b - a)
    .map(([name, events]) => `${oneLine(name)} (${counted(events)})`)
    .join("\n");
}

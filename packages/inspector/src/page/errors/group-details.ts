import type { Breakdown, GroupDetails, GroupStatus } from "@daybook/alerts/server";
import { button, copyButton, element } from "../dom.js";
import { linkTo } from "../route.js";
import { counted, oneLine, spellClock, spellDay } from "../text.js";
import { bars } from "./bars.js";
import { statusBadge } from "./group-list.js";
import { definitions, describeSample, titled } from "./sample-details.js";

export interface GroupActions {
  /** Absent for a user who may only look. */
  readonly setStatus?: (status: GroupStatus) => void;
  readonly chooseSample: (index: number) => void;
}

/** Each button's label, and the status that it sets. */
const buttons: Record<GroupStatus, Record<string, GroupStatus>> = {
  open: { Resolve: "resolved", Mute: "muted" },
  resolved: { Reopen: "open", Mute: "muted" },
  muted: { Resolve: "resolved", Unmute: "open" },
};

export function backLink(): HTMLElement {
  return element("a", { class: "back-to-list", href: linkTo({ errors: "" }) }, "‹ Errors");
}

export function describeGroup(
  group: GroupDetails,
  sampleIndex: number,
  { setStatus, chooseSample }: GroupActions,
): (HTMLElement | false)[] {
  const { title, events, visitors, samples } = group;
  const sample = samples[sampleIndex] ?? samples[0];
  const statusButtons = Object.entries(setStatus ? buttons[group.status] : {}).map(
    ([label, status], index) =>
      button(label, () => setStatus?.(status), { "data-key": `status ${index}` }),
  );
  const sampleButtons = samples.map((one, index) =>
    button(`#${counted(one.number)}`, () => chooseSample(index), {
      "data-key": `sample ${index}`,
      "aria-label": `Event ${one.number}`,
      "aria-pressed": `${one === sample}`,
    }),
  );
  const numbers = `${counted(events, "event")} from ${counted(visitors, "visitor")}`;
  const history = definitions([
    ["first seen", spellTime(group.firstSeen)],
    ["last seen", spellTime(group.lastSeen)],
    ["releases", spellBreakdown(group.releases)],
    ["browsers", spellBreakdown(group.browsers)],
  ]);
  return [
    element(
      "div",
      "bar",
      backLink(),
      element("span", "grow"),
      ...statusButtons,
      copyButton("Copy", () => JSON.stringify(group, null, 2)),
    ),
    element("h2", {}, oneLine(title, 400)),
    element("p", "quiet", statusBadge(group), numbers),
    element(
      "div",
      "overview",
      history,
      titled("24 hours", bars(group.hourly, "hour")),
      titled("30 days", bars(group.daily, "day")),
    ),
    element("div", "samples", element("h3", {}, "Latest events"), ...sampleButtons),
    ...(sample ? describeSample(sample) : []),
  ];
}

function spellTime(time: number): string {
  return `${spellDay(time)} ${spellClock(time)}`;
}

function spellBreakdown(names: Breakdown): string {
  return [...names]
    .sort(([, a], [, b]) => b - a)
    .map(([name, events]) => `${oneLine(name)} (${counted(events)})`)
    .join("\n");
}

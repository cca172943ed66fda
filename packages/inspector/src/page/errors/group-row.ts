import type { GroupSummary } from "@daybook/alerts/server";
import { element, fill } from "../dom.js";
import { scopeBadge } from "../events/parts.js";
import { counted, oneLine, spellAge } from "../text.js";
import { bars } from "./bars.js";

export function statusBadges({ status, returnedAt, isSpiking }: GroupSummary): HTMLElement[] {
  const words = [
    status === "open" ? returnedAt !== undefined && "returned" : status,
    isSpiking && "spike",
  ];
  return words
    .filter((word) => word !== false)
    .map((word) => element("span", `badge ${word}`, word));
}

/** `matches` is how many of its kept events the search has found. */
export function drawGroupRow(
  row: HTMLElement,
  group: GroupSummary,
  now: number,
  matches?: number,
): void {
  const { title, message, logger, place, events, visitors, lastSeen, releaseNames, hourly } = group;
  const numbers = [
    (matches ? `${counted(matches)} of ` : "") + counted(events, "event"),
    counted(visitors, "visitor"),
    spellAge(now - lastSeen),
  ];
  const origin = element("code", "origin", oneLine(place));
  const release = oneLine(releaseNames.at(-1) ?? "", 40);
  row.classList.add("group");
  row.title = [title, message, place]
    .filter(Boolean)
    .map((text) => oneLine(text))
    .join("\n");
  fill(
    row,
    element("strong", "title", oneLine(title)),
    element("span", "said", message !== "" && `${oneLine(message)} `, origin),
    element(
      "span",
      "source quiet",
      scopeBadge(group),
      [release, oneLine(logger, 80)].filter(Boolean).join(" · "),
    ),
    element("span", "numbers quiet", ...statusBadges(group), numbers.join(" · ")),
    bars(hourly, "hour"),
  );
}

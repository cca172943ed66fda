// The parts of an event that a group's sample and a kept record are both shown with.
import type { Sample, Scope } from "@daybook/alerts/server";
import { element } from "../dom.js";
import { manyLines, oneLine, spellClock } from "../text.js";
import { link, requestRoute } from "./links.js";

export function titled(title: string, ...content: (Node | false)[]): HTMLElement {
  return element("section", {}, element("h3", {}, title), ...content);
}

export function definitions(fields: readonly (readonly [string, string])[]): HTMLElement {
  const items = fields
    .filter(([, text]) => text)
    .flatMap(([name, text]) => [
      element("dt", {}, oneLine(name, 80)),
      element("dd", {}, manyLines(text)),
    ]);
  return element("dl", {}, ...items);
}

export function scopeBadge({ app, environment }: Scope): HTMLElement | false {
  const text = [app, environment].filter(Boolean).join(" · ");
  return text !== "" && element("span", "scope", oneLine(text));
}

/** What led to an event. A request among the steps leads to its own records. */
export function describeTrail(trail: Sample["trail"]): HTMLElement | false {
  const steps = trail.map(({ time, kind, message, requestId }) => {
    const text = element("span", {}, oneLine(message, Infinity));
    if (requestId) {
      const records = link("Records", requestRoute(requestId));
      records.setAttribute("aria-label", `Records of ${oneLine(message)}`);
      text.append(" ", records);
    }
    const clock = element("span", "quiet", spellClock(time));
    return element("li", {}, clock, element("span", "kind", oneLine(kind)), text);
  });
  return steps.length > 0 && titled("Before it", element("ol", "trail", ...steps));
}

import type { Sample, SampleError, SampleFrame } from "@daybook/alerts/server";
import { element } from "../dom.js";
import { manyLines, oneLine, spellClock, spellMoment } from "../text.js";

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

/** One event: its stacks, what led to it, and who met it. */
export function describeSample(sample: Sample): (HTMLElement | false)[] {
  const { time, level, logger, message, errors, facts, tags, trail } = sample;
  const steps = trail.map((step) =>
    element(
      "li",
      {},
      element("span", "quiet", spellClock(step.time)),
      element("span", "kind", oneLine(step.kind)),
      element("span", {}, oneLine(step.message)),
    ),
  );
  const fields = Object.entries({ ...facts, time: spellMoment(time), level, logger });
  return [
    message !== errors[0]?.message && titled("Message", element("pre", {}, manyLines(message))),
    ...errors.map((error, depth) => titled(depth ? "Caused by" : "Stack", ...describeError(error))),
    steps.length > 0 && titled("Before it", element("ol", "trail", ...steps)),
    titled("Event", definitions([...fields, ...tags])),
  ];
}

function describeError({ type, message, fields, frames }: SampleError): (HTMLElement | false)[] {
  return [
    element("pre", "thrown", manyLines(type ? `${type}: ${message}` : message)),
    fields !== "" && element("pre", "quiet", manyLines(fields)),
    frames.length > 0 && element("ol", "frames", ...frames.map(describeFrame)),
  ];
}

function describeFrame({ function: name, place, isForeign, code }: SampleFrame): HTMLElement {
  return element(
    "li",
    isForeign ? "foreign" : "own",
    name !== "" && element("strong", {}, `${oneLine(name)} `),
    element("span", "quiet", oneLine(place, 500)),
    !!code && element("pre", {}, oneLine(code)),
  );
}

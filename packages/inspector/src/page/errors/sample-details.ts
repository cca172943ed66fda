import type { Sample, SampleError, SampleFrame } from "@daybook/alerts/server";
import { element } from "../dom.js";
import { eventLinks } from "../events/links.js";
import { definitions, describeTrail, titled } from "../events/parts.js";
import { manyLines, oneLine, spellMoment } from "../text.js";

/** One event: its stacks, what led to it, and who met it. */
export function describeSample(sample: Sample): (HTMLElement | false)[] {
  const { time, level, logger, message, errors, facts, tags, trail } = sample;
  const who = [spellMoment(time), facts.user, facts.release, facts.browser || facts.host];
  const links = eventLinks(sample);
  return [
    element("p", "quiet", oneLine(who.filter(Boolean).join(" · "))),
    links.length > 0 && element("p", "links", ...links),
    message !== errors[0]?.message && titled("Message", element("pre", {}, manyLines(message))),
    ...errors.map((error, depth) => titled(depth ? "Caused by" : "Stack", ...describeError(error))),
    describeTrail(trail),
    titled("Event", definitions([...Object.entries({ ...facts, level, logger }), ...tags])),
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

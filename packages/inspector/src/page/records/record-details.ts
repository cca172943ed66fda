// All of a record. Nothing here is cut short.
import { scopeOf, type Sample } from "@daybook/alerts/server";
import {
  errorOf,
  isLoggedError,
  isObject,
  recordToJson,
  type Json,
  type JsonObject,
  type LogRecord,
} from "@daybook/core";
import { changeRoute, readRoute } from "../address.js";
import { element } from "../dom.js";
import { eventLinks, link, type Tag } from "../events/links.js";
import { describeTrail, scopeBadge, titled } from "../events/parts.js";
import { isInScope, scopeIn, type Route } from "../route.js";
import { tagTerm, termFor, withTerm } from "../search/terms.js";
import { manyLines, oneLine } from "../text.js";
import { flatten, spellField } from "./fields.js";

/** A longer value is no use in a filter, or in an address. */
const longestTerm = 600;

const block = (text: string, className = "") =>
  element("pre", className, manyLines(text, Infinity));

export function describeRecord(
  key: number,
  record: LogRecord,
  route: Route,
): (HTMLElement | false)[] {
  const { timestamp, level, levelnum, message, tags, error, value, stacktrace, ...own } =
    recordToJson(record);
  const trail = readTrail(record.tags.breadcrumbs);
  const fields = flatten(own).filter(([, data]) => data !== "" && data !== 0);
  const otherTags = flatten(record.tags).filter(([name]) => !(trail && name === "breadcrumbs"));
  const thrown = errorOf(record);
  const scope = scopeBadge(scopeOf(record));
  const calls = record.stacktrace?.map(
    (frame) => `${frame.function} (${frame.file}:${frame.line})`,
  );
  return [
    block(record.message, "message"),
    scope && element("p", {}, scope),
    element("p", "links", ...linksOf(key, record, route)),
    ...(thrown ? describeError("Error", thrown as Json) : []),
    !!calls && titled("Logged from", block(calls.join("\n"))),
    value !== undefined && titled("Value", block(JSON.stringify(value, null, 2))),
    describeTrail(trail ?? []),
    otherTags.length > 0 && titled("Tags", fieldList(otherTags, tagTerm)),
    titled("Record", fieldList(fields, termFor)),
  ];
}

function linksOf(key: number, record: LogRecord, route: Route): (HTMLElement | false)[] {
  const tags = flatten(record.tags).filter(([, value]) => value !== null && value !== "");
  const tag = (...names: string[]): Tag | undefined =>
    names.map((name) => tags.find(([other]) => other === name)).find(Boolean);
  const scope = isInScope(scopeOf(record), route) && scopeIn(route);
  const group = tag("client.group")?.[1];
  const user = tag("client.user", "user", "user.id");
  return [
    typeof group === "string" && link("Its group of errors", { errors: group, ...scope }),
    ...eventLinks({
      visitor: tag("visitor", "user", "user.id", "client.session"),
      user,
      requestId: tag("requestId")?.[1],
    }),
    link("Records around it", { isRecords: true, ...scope, order: route.order, record: key }),
  ];
}

/** An error, each of an AggregateError's errors, and its causes. */
function describeError(title: string, error: Json): HTMLElement[] {
  if (!isLoggedError(error)) return [titled(title, block(spellField(error)))];
  const { type, message, stack, cause, ...rest } = error as JsonObject;
  const { errors, ...besideErrors } = rest;
  const fields = Array.isArray(errors) ? besideErrors : rest;
  const trace = stack === undefined ? "" : spellField(stack);
  const heading = `${error.type}: ${error.message}`;
  // Only some browsers begin a stack with the message.
  const frames = trace.startsWith(heading)
    ? trace.slice(heading.length).replace(/^\r?\n/, "")
    : trace;
  const inner = Array.isArray(errors) ? (errors as Json[]) : [];
  return [
    titled(
      title,
      block(heading, "thrown"),
      Object.keys(fields).length > 0 && block(JSON.stringify(fields), "quiet"),
      frames !== "" && block(frames.replace(/^ +at /gm, "at "), "stack"),
    ),
    ...inner.flatMap((one, index) => describeError(`Error ${index + 1} of ${inner.length}`, one)),
    ...(cause === undefined ? [] : describeError("Caused by", cause)),
  ];
}

/** Nothing, if the tag is not a page's breadcrumbs. It is then shown as any other tag. */
function readTrail(data: Json | undefined): Sample["trail"] | undefined {
  if (!Array.isArray(data) || !data.every(isObject)) return undefined;
  return data.map(({ time, category = "", message = "", requestId, ...rest }) => ({
    time: new Date(time as number).getTime(),
    kind: spellField(category),
    message: spellField(message) + (Object.keys(rest).length > 0 ? ` ${JSON.stringify(rest)}` : ""),
    requestId: requestId === undefined ? undefined : spellField(requestId),
  }));
}

function fieldList(fields: readonly Tag[], termOf: typeof termFor): HTMLElement {
  const list = element("dl");
  for (const [key, value] of fields) {
    const text = manyLines(spellField(value), Infinity);
    const term = termOf(key, value);
    const shown = term.length > longestTerm ? text : filterButton(text, term);
    list.append(element("dt", {}, oneLine(key, Infinity)), element("dd", {}, shown));
  }
  return list;
}

function filterButton(text: string, term: string): HTMLElement {
  const title = "Filter by this. With Alt, leave it out.";
  const made = element("button", { type: "button", title, "data-key": term }, text);
  made.addEventListener("click", ({ altKey }) => {
    const { q, record } = readRoute();
    changeRoute({
      q: withTerm(q, altKey ? `-${term}` : term),
      record: altKey ? undefined : record,
    });
  });
  return made;
}

import { errorOf, truncate, type LogRecord } from "@daybook/core";
import { otherFields, readFacts, spellScope, visitorOf } from "../faults/facts.js";
import type { Facts, Scope } from "../faults/facts.js";
import { titleOf } from "../faults/fault.js";
import { ownFrames, type Frame } from "../faults/stack.js";
import type { Step } from "../faults/trail.js";
import type { Count } from "../groups/verdict.js";
import { counted } from "../text.js";
import { describeErrors } from "./error-text.js";
import {
  bold,
  codeBlock,
  escapeForSlack,
  header,
  inlineCode,
  joinLines,
  markup,
  section,
  smallPrint,
  type Block,
} from "./markup.js";
import { maxTextLength, type Post } from "./post.js";

export interface AlertDetails {
  /** The frames of the record's error, with source maps applied. */
  readonly frames?: readonly Frame[];
  readonly trail?: readonly Step[];
  readonly hasReturned?: boolean;
  /** The size of the spike, if that is the news. It holds nothing of a client's. */
  readonly spike?: string;
  readonly link?: string;
  /** The longest text that the hook takes. */
  readonly limit?: number;
}

/** Set aside for the fences of the code blocks, and for their titles. */
const roomForMarkup = 60;

/** The message for a fault that people have not heard of. Secrets must have been hidden. */
export function formatAlert(record: LogRecord, details: AlertDetails = {}): Post {
  const { frames = [], trail = [], hasReturned, spike, link, limit = maxTextLength } = details;
  const error = errorOf(record);
  const [origin] = ownFrames(frames);
  const facts = readFacts(record);
  const others = otherFields(record, error);
  const source =
    describeSource(record, facts) + (hasReturned ? ", back after it was resolved" : "");
  const heading = spike ? `Spike of ${spike}: ${source}` : source;

  const room = limit - heading.length - (link?.length ?? 0) - roomForMarkup;
  const share = (part: number) => Math.floor(room * part);
  // An error's own block quotes a short message whole.
  const isQuoted = record.message === error?.message && record.message.length <= share(0.07);
  const remark = isQuoted ? "" : codeBlock(record.message, share(0.2));
  const stack = codeBlock(describeErrors(record, origin, share(0.36)), share(0.38));
  const before = codeBlock(describeTrail(trail, share(0.19)), share(0.22));
  const list = (fields: [string, string][]) => codeBlock(listFields(fields), share(0.2));

  const title = (spike ? "Spike: " : "") + titleOf(record);
  const sections = (...texts: string[]) => texts.filter(Boolean).map(section);
  return {
    text: joinLines([
      heading,
      remark,
      stack,
      list([...(Object.entries(facts) as [string, string][]), ...others]),
      before && `Before it:\n${before}`,
      link,
    ]),
    blocks: [
      header(hasReturned ? `Back again: ${title}` : title),
      smallPrint(heading),
      ...sections(error || record.message.length > 100 ? remark : "", describeOrigin(origin)),
      ...factBlocks(facts),
      ...sections(before && `*Before it*\n${before}`, stack, list(others), linkTo(link)),
    ],
    title: inScope(title, facts),
    sender: visitorOf(record),
    weight: spike || origin?.original ? 2 : 1,
  };
}

/** The short message for more events of a fault that people have heard of. */
export function formatCount(count: Count): Post {
  const { latest, scope, titles, more, events, visitors, sender, link } = count;
  const people = visitors > 0 ? `, from ${counted(visitors, "visitor")}` : "";
  const numbers = `Repeated ${counted(more, "more time")}, ${events} in all${people}`;
  const lines = titles.map((title) => truncate(title, titles.length > 1 ? 100 : 300));
  const text = `${numbers}: ${describeSource(latest, scope)}\n${codeBlock(lines.join("\n"), 900)}`;
  return {
    text: joinLines([text, link]),
    blocks: [section(joinLines([text, linkTo(link)]))],
    title: inScope(`${events} × ${titles[0] ?? latest.name}`, scope),
    sender,
    weight: visitors > 1 ? 2 : 0,
  };
}

function describeSource({ level, name, timestamp }: Count["latest"], scope?: Scope): string {
  const source = `${bold(level.toUpperCase())} in ${inlineCode(name, 80)} at ${timestamp.toJSON()}`;
  const names = scope && spellScope(scope);
  return names ? `${source} from ${inlineCode(names, 130)}` : source;
}

/** A list cuts its lines at their ends, so the scope comes first, and leaves room for the title. */
function inScope(title: string, scope: Scope | undefined): string {
  const names =
    scope &&
    spellScope({ app: truncate(scope.app, 24), environment: truncate(scope.environment, 24) });
  return names ? `[${names}] ${title}` : title;
}

function describeOrigin(origin: Frame | undefined): string {
  if (!origin?.original) return "";
  const place = inlineCode(`${origin.file}:${origin.line}`, 200);
  return joinLines([
    origin.function ? `${inlineCode(origin.function, 80)} in ${place}` : place,
    codeBlock(origin.original.code ?? "", 400),
  ]);
}

function factBlocks(facts: Facts): Block[] {
  const fields = (Object.entries(facts) as [string, string][])
    .filter(([, text]) => text)
    .map(([name, text]) => `*${name[0]!.toUpperCase()}${name.slice(1)}*\n${inlineCode(text, 300)}`);
  return fields.length > 0 ? [{ type: "section", fields: fields.map(markup) }] : [];
}

function listFields(fields: readonly [string, string][]): string {
  return joinLines(fields.map(([name, text]) => text && `${name}: ${text}`));
}

/** The newest steps that fit. */
function describeTrail(trail: readonly Step[], limit: number): string {
  const lines: string[] = [];
  let room = limit;
  for (const { time, kind, message } of [...trail].reverse()) {
    const clock = new Date(time).toJSON()?.slice(-13, -5) ?? "";
    const line = truncate(`${clock} ${kind}: ${message}`.replace(/\s+/g, " "), 120);
    room -= escapeForSlack(line, Infinity).length + 1;
    if (room < 0) break;
    lines.unshift(line);
  }
  return lines.join("\n");
}

/** The link is made of the server's own settings, and holds nothing of a client's. */
function linkTo(link: string | undefined): string {
  return link ? `<${escapeForSlack(link, 1000)}|Open in the inspector>` : "";
}

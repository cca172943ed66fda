import type { Json, LoggedError, LogRecord } from "@daybook/core";
import type { OutgoingRecord } from "../records/outgoing.js";
import { escapeForSlack } from "./rules.js";

/** Slack advises no more than this. The limits of a message's parts add up to less. */
export const maxMessageLength = 4000;

/** The message for a record. All of the user's text is in code blocks, which show it as typed. */
export function formatMessage(record: OutgoingRecord, before: readonly LogRecord[] = []): string {
  const { level, name, message, error, timestamp, hostname, page, topic, value, tags } = record;
  const facts = Object.entries({ page, host: page ? undefined : hostname, topic, value })
    .concat(Object.entries(tags))
    .filter(([, fact]) => fact !== undefined && fact !== "")
    .map(([key, fact]) => `${key}: ${toText(fact!).slice(0, 300)}`);
  const earlier = before.map((line) =>
    `${line.timestamp.toJSON().slice(11, 19)} ${line.level} ${line.name}: ${line.message}`.slice(
      0,
      120,
    ),
  );
  return (
    `*${inline(level.toUpperCase())}* in \`${inline(name)}\` at ${timestamp.toJSON()}` +
    // An error's own block quotes a short message whole.
    block(message === error?.message.slice(0, 300) ? "" : message, 900) +
    block(error ? describeError(error) : "", 1400) +
    block(facts.join("\n"), 750) +
    block(earlier.join("\n"), 650, "\nBefore it:")
  );
}

function describeError({ type, message, stack, cause, errors, ...fields }: LoggedError): string {
  // Only V8 starts a stack with the message. A deep stack must leave room for the cause.
  const frames = toText(stack ?? "").replace(/^[^]*?\n(?= +at )/, "");
  const reason = cause ?? errors?.[0];
  const isError = typeof (reason as LoggedError | undefined)?.message === "string";
  return [
    `${type}: ${message.slice(0, 300)}`,
    frames.slice(0, reason ? 600 : 1000),
    JSON.stringify(fields).replace(/^{}$/, "").slice(0, 300),
    reason && `Caused by ${isError ? describeError(reason as LoggedError) : toText(reason)}`,
  ]
    .filter(Boolean)
    .join("\n");
}

const toText = (data: Json) => (typeof data === "string" ? data : JSON.stringify(data));
const inline = (text: string) => escapeForSlack(text.replace(/[`*\s]/g, " "), 80);

function block(text: string, limit: number, title = ""): string {
  // A zero-width space keeps the text's own backticks from ending the block.
  const inert = escapeForSlack(text.replace(/`(?=`)/g, "`\u200b"), limit);
  return text && `${title}\n\`\`\`\n${inert}\n\`\`\``;
}

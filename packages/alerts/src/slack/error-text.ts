import {
  isLoggedError,
  isObject,
  truncate,
  type Json,
  type JsonObject,
  type LoggedError,
  type LogRecord,
} from "@daybook/core";
import { chainOf, stackOf } from "../faults/fault.js";
import { stackLines, spellFrame, type Frame } from "../faults/stack.js";
import { spell } from "../text.js";
import { joinLines } from "./markup.js";

/** An error and its causes in about `limit` characters, with the line of source under `origin`. */
export function describeErrors(
  record: LogRecord,
  origin: Frame | undefined,
  limit: number,
): string {
  const chain = chainOf(record);
  // A deep stack must leave room for the causes.
  const share = Math.floor(limit / Math.min(chain.length, 3));
  return chain
    .map((error) => (isLoggedError(error) ? describe(error, origin, share) : spell(error, 300)))
    .join("\nCaused by ");
}

function describe(error: LoggedError, origin: Frame | undefined, limit: number): string {
  const heading = `${spell(error.type, 60)}: ${truncate(error.message, Math.min(300, Math.floor(limit / 2)))}`;
  const fields = truncate(describeFields(error), Math.min(300, Math.floor(limit / 2)));
  const lines = stackLines(stackOf(error), error.message).map((line) => truncate(line, 250));
  const code = origin?.original?.code;
  const originAt = code ? lines.findIndex((line) => line.endsWith(spellFrame(origin))) : -1;
  if (originAt >= 0) {
    lines[originAt] += `\n        ${code}`;
    // The app's own line matters more than the depths of a library above it.
    if (originAt > 2) lines.splice(1, originAt - 1, `    … ${originAt - 1} more`);
  }
  let room = limit - heading.length - fields.length;
  const shown = lines.filter((line, index) => {
    room -= line.length + 1;
    return room >= 0 || index === 0;
  });
  return joinLines([heading, ...shown, fields]);
}

/** The error's own fields, such as `code`. */
export function describeFields(error: LoggedError): string {
  const { type, message, stack, cause, errors, ...fields } = error;
  const request = describeRequest(fields.config, fields.response, fields.status);
  return request || JSON.stringify(fields).replace(/^{}$/, "");
}

/** Older clients send an axios error whole, and most of it is settings. */
function describeRequest(config?: Json, response?: Json, status?: Json): string {
  if (!isObject(config) || typeof config.url !== "string") return "";
  const reply: JsonObject = isObject(response) ? response : {};
  const method = spell(config.method, 10).toUpperCase();
  const base = /^\w+:/.test(config.url) ? "" : spell(config.baseURL, 100);
  const outcome = [spell(reply.status ?? status, 10), spell(reply.data, 150)];
  return [method, base + spell(config.url, 150), ...outcome].filter(Boolean).join(" ");
}

import { parseDuration } from "@daybook/core";
import { InvalidArgumentError } from "commander";
import { CommandError, exitCodes } from "./command-error.js";

const isoTime = /^(\d{4}-\d\d-\d\d)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(z|[+-]\d\d:?\d\d)?)?$/;

/** Parses an option's time: how long ago, such as `1h30m`, or ISO 8601, local if it has no zone. */
export function parseTime(argument: string): Date {
  const text = argument.trim().toLowerCase();
  const ago = text === "now" ? 0 : parseDuration(text);
  const time = new Date(ago === undefined ? parseIsoTime(text) : Date.now() - ago);
  if (!Number.isNaN(time.getTime())) return time;
  throw new InvalidArgumentError(
    "Give how long ago, such as 90s, 15m, 1h or 2d, or a time such as 2025-03-01T12:00.",
  );
}

export function checkTimeRange({ since, until }: { since?: Date; until?: Date }): void {
  if (since && until && since > until) {
    throw new CommandError("--since is later than --until, so nothing matches.", exitCodes.usage);
  }
}

function parseIsoTime(text: string): number {
  const [, day, clock = "00:00", zone = ""] = isoTime.exec(text) ?? [];
  // Date.parse takes 30 February as a day in March.
  if (!day || !new Date(day).toJSON()?.startsWith(day)) return NaN;
  return Date.parse(`${day}T${clock}${zone.toUpperCase()}`);
}

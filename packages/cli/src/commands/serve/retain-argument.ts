import { parseDuration } from "@daybook/core";
import type { Retention } from "@daybook/dict";
import { InvalidArgumentError } from "commander";

/** Parses `--retain`: a number of entries, or a time such as `30d`. */
export function parseRetention(argument: string): Retention {
  const text = argument.trim().toLowerCase();
  if (/^\d+$/.test(text)) return { entries: Number(text) };
  const milliseconds = parseDuration(text);
  if (milliseconds === undefined) {
    throw new InvalidArgumentError("Give a number of entries, or a time such as 12h or 30d.");
  }
  return { milliseconds };
}

import type { Retention } from "@daybook/dict";
import { InvalidArgumentError } from "commander";

const unitMilliseconds = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** Parses `--retain`: a number of entries, or a time such as `30d`. */
export function parseRetention(argument: string): Retention {
  const text = argument.trim().toLowerCase();
  if (/^\d+$/.test(text)) return { entries: Number(text) };
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([smhdw])$/.exec(text) ?? [];
  if (!unit) {
    throw new InvalidArgumentError("Give a number of entries, or a time such as 12h or 30d.");
  }
  return { milliseconds: Number(amount) * unitMilliseconds[unit as keyof typeof unitMilliseconds] };
}

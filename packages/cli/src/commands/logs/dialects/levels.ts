// What other loggers call their levels.
import { stripVTControlCharacters } from "node:util";
import { levels } from "@daybook/core";

export interface NamedLevel {
  readonly level: string;
  readonly levelnum: number;
}

type StandardLevel = keyof typeof levels;

const otherNames: Partial<Record<StandardLevel, readonly string[]>> = {
  trace: ["trc", "silly", "finer", "finest"],
  debug: ["dbg", "fine", "config"],
  info: ["inf", "information", "informational", "log", "success", "default"],
  warn: ["wrn", "warning"],
  error: ["err", "eror", "severe", "exception"],
  critical: ["crit", "fatal", "ftl", "dpanic", "panic"],
  emergency: ["emerg"],
};

/** winston has these between debug and info. */
const levelsBetween = { verbose: 12, http: 15 };

const byName = new Map<string, NamedLevel>();
for (const [level, levelnum] of Object.entries({ ...levels, ...levelsBetween })) {
  for (const name of [level, ...(otherNames[level as StandardLevel] ?? [])]) {
    byName.set(name, { level, levelnum });
  }
}

const syslogSeverities = ["emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"];
/** By tens, from 10. bunyan's are the same. */
const pinoLevels = ["trace", "debug", "info", "warn", "error", "fatal"];

/** The level that a word stands for, in any letter case and even in colour. */
export function levelFromName(value: unknown): NamedLevel | undefined {
  if (typeof value !== "string") return undefined;
  return byName.get(value) ?? byName.get(stripVTControlCharacters(value).trim().toLowerCase());
}

/** The level that a number stands for: syslog's up to 7, and pino's above. */
export function levelFromNumber(value: unknown): NamedLevel | undefined {
  const number = typeof value === "string" && /^\s*\d+\s*$/.test(value) ? Number(value) : value;
  if (typeof number !== "number") return undefined;
  const tens = Math.min(Math.max(Math.floor(number / 10), 1), pinoLevels.length);
  return levelFromName(syslogSeverities[number] ?? pinoLevels[tens - 1]);
}

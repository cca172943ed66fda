import type { levels } from "@daybook/core";

/** pino's levels by name, in its own numbers. */
export const pinoLevels = {
  trace: 10,
  debug: 20,
  info: 30,
  warn: 40,
  error: 50,
  fatal: 60,
} as const;

export type PinoLevel = keyof typeof pinoLevels | "silent" | (string & {});

/** pino's numbers by name, and its names by number. */
export interface PinoLevelTable {
  readonly values: Readonly<Record<string, number>>;
  readonly labels: Readonly<Record<number, string>>;
}

/** As in pino, `silent` can be looked up, which Fastify does, and is not listed. */
export function toLevelTable(listed: PinoLevelTable["values"]): PinoLevelTable {
  const labels = Object.fromEntries(Object.entries(listed).map(([name, value]) => [value, name]));
  return { values: Object.defineProperty({ ...listed }, "silent", { value: Infinity }), labels };
}

/** pino's number for a level, or undefined if the table lacks it. */
export function findPinoLevel(level: string | number, table: PinoLevelTable): number | undefined {
  if (level === "silent" || level === Infinity) return Infinity;
  if (typeof level === "number") return level in table.labels ? level : undefined;
  return Object.hasOwn(table.values, level) ? table.values[level] : undefined;
}

/** Daybook's level for one of pino's. A custom level counts as the standard one below it. */
export function toDaybookLevel(number: number): keyof typeof levels {
  if (number >= pinoLevels.fatal) return "critical";
  if (number >= pinoLevels.error) return "error";
  if (number >= pinoLevels.warn) return "warn";
  if (number >= pinoLevels.info) return "info";
  return number >= pinoLevels.debug ? "debug" : "trace";
}

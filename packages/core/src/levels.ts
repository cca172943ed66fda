/** The standard levels and their numbers. */
export const levels = {
  not_set: 0,
  trace: 5,
  debug: 10,
  info: 20,
  notice: 30,
  warn: 40,
  error: 50,
  critical: 60,
  alert: 70,
  emergency: 80,
} as const;

/** A standard or added level's name, in any letter case, or its number. */
export type Level = keyof typeof levels | (string & {}) | number;

/** Level numbers by lower-case name. */
export type LevelTable = Readonly<Record<string, number>>;

/** A level's number, or undefined if the table does not have it. */
export function findLevel(
  level: Level | undefined,
  table: LevelTable = levels,
): number | undefined {
  const number = typeof level === "string" ? table[level.toLowerCase()] : level;
  return Number.isFinite(number) ? number : undefined;
}

/** A level's number. Throws if the table does not have it. */
export function resolveLevel(level: Level, table: LevelTable = levels, place = ""): number {
  const number = findLevel(level, table);
  if (number === undefined)
    throw new RangeError(
      `Unknown level "${level}"${place}. Use one of: ${Object.keys(table).join(", ")}.`,
    );
  return number;
}

/** A level's name in lower case. A number that has no name is its own. */
export function nameLevel(level: Level, table: LevelTable = levels): string {
  return Object.keys(table).find((name) => table[name] === level) ?? `${level}`.toLowerCase();
}

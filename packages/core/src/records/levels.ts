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

/** A level's name in any letter case, or its number. `fatal`, `warning` and `silent` work too. */
export type Level = keyof typeof levels | (string & {}) | number;

/** Level numbers by lower-case name. */
export type LevelTable = Readonly<Record<string, number>>;

/** No record is logged at this level, so a logger or a handler that is set to it takes none. */
export const silent = Number.MAX_SAFE_INTEGER;

/** Other loggers' names for levels. An added level of the same name comes first. */
const aliases: LevelTable = { warning: 40, fatal: 60, silent };

/** A level's number, or undefined if it is neither in the table nor an alias. */
export function findLevel(
  level: Level | undefined,
  table: LevelTable = levels,
): number | undefined {
  const name = typeof level === "string" ? level.toLowerCase() : undefined;
  const number = name === undefined ? level : (table[name] ?? aliases[name]);
  return Number.isFinite(number) ? (number as number) : undefined;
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

/** A level's name in lower case, with an alias resolved. A number that has no name is its own. */
export function nameLevel(level: Level, table: LevelTable = levels): string {
  const given = `${level}`.toLowerCase();
  if (typeof level === "string" && Object.hasOwn(table, given)) return given;
  const number = findLevel(level, table);
  if (number === silent) return "silent";
  return Object.keys(table).find((name) => table[name] === number) ?? given;
}

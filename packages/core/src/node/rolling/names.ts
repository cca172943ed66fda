// The names of rolled files: `prefix.0001`, or with a period `prefix.2025-03-01.0001`.
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname } from "node:path";

/** A place in a rolling log. The file that holds it changes its name as it is compressed. */
export interface Slot {
  readonly prefix: string;
  /** Such as `2025-03-01` or `2025-03-01T14`. Empty for a log that rolls by size alone. */
  readonly period: string;
  readonly number: number;
}

export interface RolledFile extends Slot {
  readonly path: string;
  /** A `plain` file is renamed to `packing`, and compressed into a `partial` one that becomes `gz`. */
  readonly form: "plain" | "packing" | "partial" | "gz";
}

const endingPattern = new RegExp(
  [
    String.raw`\.(?:(?<period>\d{4}-\d\d-\d\d(?:T\d\d)?)\.)?`,
    String.raw`(?<digits>\d{4}|[1-9]\d{4,6})`,
    String.raw`(?:\.(?<packed>gz)|\.[0-9a-f]{12}\.(?<passing>packing|partial))?$`,
  ].join(""),
);

/** The path of a slot's plain file, which also identifies the slot. */
export function pathOf({ prefix, period, number }: Slot): string {
  return `${prefix}.${period && `${period}.`}${String(number).padStart(4, "0")}`;
}

/** A path for a passing form that no other process will choose. */
export function passingPathOf(slot: Slot, form: "packing" | "partial"): string {
  const token = Math.floor(Math.random() * 2 ** 48).toString(16);
  return `${pathOf(slot)}.${token.padStart(12, "0")}.${form}`;
}

/** What a path says of a rolled file, or undefined if it is not named like one. */
export function parseRolledPath(path: string): RolledFile | undefined {
  const match = endingPattern.exec(path);
  if (!match) return undefined;
  const { period = "", digits, packed, passing } = match.groups!;
  const form = (packed ?? passing ?? "plain") as RolledFile["form"];
  return { path, prefix: path.slice(0, match.index), period, number: Number(digits), form };
}

/** All that is named like one of the prefix's files, whoever wrote it, by period and number. */
export function listByName(prefix: string): RolledFile[] {
  const folder = dirname(prefix);
  const names = new Set(existsSync(folder) ? readdirSync(folder) : []);
  const ownName = basename(prefix);
  const files: RolledFile[] = [];
  for (const name of names) {
    const found = parseRolledPath(name);
    if (!found || fold(found.prefix) !== fold(ownName)) continue;
    const ending = name.slice(found.prefix.length);
    const path = prefix + ending;
    // On Windows and macOS, `App.0001` is the file that `app.0001` opens.
    const isSameFile = () => !names.has(ownName + ending) && existsSync(path);
    if (found.prefix === ownName || isSameFile()) files.push({ ...found, prefix, path });
  }
  return files.sort(compareSlots);
}

export function compareSlots(one: Slot, other: Slot): number {
  if (one.period === other.period) return one.number - other.number;
  return one.period < other.period ? -1 : 1;
}

/** The files of each slot, in the order given. */
export function groupBySlot(files: readonly RolledFile[]): RolledFile[][] {
  const slots = new Map<string, RolledFile[]>();
  for (const file of files) slots.set(pathOf(file), [...(slots.get(pathOf(file)) ?? []), file]);
  return [...slots.values()];
}

/** From here up a number has no leading zero, and could as well be a year, a port or a process. */
export const firstDoubtfulNumber = 1000;

/** Splits undated files, which are in order, wherever a number from 1000 up follows a gap. */
export function splitIntoRuns(files: readonly RolledFile[]): RolledFile[][] {
  const runs: RolledFile[][] = [];
  for (const file of files) {
    const run = runs.at(-1);
    const continues = run && file.number <= run.at(-1)!.number + 1;
    if (run && (continues || file.number < firstDoubtfulNumber)) run.push(file);
    else runs.push([file]);
  }
  return runs;
}

function fold(name: string): string {
  return name.normalize().toLowerCase();
}

import { inspect, type InspectOptions } from "node:util";
import { printable, printableLines } from "../../terminal/printable.js";

const whole = { depth: Infinity, maxArrayLength: Infinity, maxStringLength: Infinity };

/** All of a value, for people. */
export function showValue(value: unknown): string {
  return printableLines(inspect(value, { ...whole, breakLength: 100 }));
}

const glance: InspectOptions = { depth: 3, maxArrayLength: 10, maxStringLength: 200 };
const maxGlanceLength = 300;

/** The start of a value, on one line. */
export function glanceAt(value: unknown): string {
  const text = inspect(value, { ...glance, compact: true, breakLength: Infinity });
  return printable(text.length > maxGlanceLength ? `${text.slice(0, maxGlanceLength)}…` : text);
}

export function showCount(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

export const showEntries = (count: number) => showCount(count, "entry", "entries");

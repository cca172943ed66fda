import type { LogExtent, LogStorage, StoredLog } from "@daybook/core";

/** What a check works with. Handles from `open` are closed for it. */
export interface Bench {
  readonly storage: LogStorage;
  readonly open: (name?: string) => StoredLog;
  /** Waits for a condition, or fails with `what` was awaited. */
  readonly eventually: (what: string, condition: () => boolean) => Promise<void>;
}

/** Checks by the behaviour that they state. */
export type Checks = Readonly<Record<string, (bench: Bench) => Promise<void>>>;

function describe(value: unknown): string {
  const sortKeys = (_key: string, inner: unknown) =>
    inner && typeof inner === "object" && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner;
  return JSON.stringify(value, sortKeys) ?? "undefined";
}

export function same(what: string, actual: unknown, expected: unknown): void {
  const [got, wanted] = [describe(actual), describe(expected)];
  if (got === wanted) return;
  let differsAt = 0;
  while (got[differsAt] === wanted[differsAt]) differsAt++;
  const from = Math.max(differsAt - 80, 0);
  const excerpt = (text: string) => (from ? "…" : "") + text.slice(from, from + 200);
  throw new Error(`${what}: expected ${excerpt(wanted)}, but got ${excerpt(got)}`);
}

export function ensure(fact: unknown, otherwise: string): asserts fact {
  if (!fact) throw new Error(otherwise);
}

/** Appends unconditionally, which no driver may refuse. */
export async function add(log: StoredLog, ...lines: string[]): Promise<LogExtent> {
  const extent = await log.append(lines);
  ensure(extent, "An unconditional append was refused.");
  return extent;
}

export async function readAll(log: StoredLog, from = 0, limit?: number): Promise<string[]> {
  const lines: string[] = [];
  for (;;) {
    const page = await log.read(from, limit);
    from = Math.max(from, page.start);
    ensure(page.lines.length <= (limit ?? Infinity), "A page held more lines than the limit.");
    ensure(page.lines.length > 0 || from >= page.end, "A page was empty before the log's end.");
    for (const line of page.lines) lines.push(line);
    from += page.lines.length;
    if (from >= page.end) return lines;
  }
}

export const numbered = (count: number, prefix = "line") =>
  Array.from({ length: count }, (_, index) => `${prefix} ${index}`);

export const pause = (milliseconds: number) =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

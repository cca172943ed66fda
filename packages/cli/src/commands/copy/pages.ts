import type { LogExtent, StoredLog } from "@daybook/core";

/** A log no longer has lines that it had a moment ago. */
export class LinesGone extends Error {
  constructor(readonly log: StoredLog) {
    super("It was compacted or removed while it was read.");
  }
}

/** The lines from `start` up to `end`, a page at a time. */
export async function* readPages(log: StoredLog, { id, start, end }: LogExtent) {
  while (start < end) {
    const page = await log.read(start, end - start);
    if (page.id !== id || page.start > start || page.lines.length === 0) throw new LinesGone(log);
    start += page.lines.length;
    yield page.lines;
  }
}

export async function haveSameLines(one: StoredLog, other: StoredLog, range: LogExtent) {
  let { start } = range;
  for await (const lines of readPages(one, range)) {
    let index = 0;
    const end = start + lines.length;
    for await (const others of readPages(other, { id: range.id, start, end })) {
      if (others.some((line) => line !== lines[index++])) return false;
    }
    start = end;
  }
  return true;
}

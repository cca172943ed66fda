// A burst of writes shares lines, which saves time and space. Nothing else changes: a reader turns
// each such run back into the entries that it stands for.
import type { Entry } from "./lines.js";

/**
 * With `separate`, each operation is an entry of its own, numbered on from `number`.
 * @keepNames It is stored.
 */
export interface Run extends Entry {
  readonly separate?: true;
}

/** Fewer unsaved entries than this are left alone, so ordinary use keeps one entry a line. */
const burstLength = 1024;
const longestRun = 256;
/** About how many characters a run should hold. */
const runSize = 2 ** 15;

export function entriesOf(line: Run): Entry[] {
  if (!line.separate) return [line];
  const { writer, number, time, version, resumes, user } = line;
  return line.ops.map((operation, index) => ({
    writer,
    number: number + index,
    time,
    version,
    ops: [operation],
    resumes,
    user,
  }));
}

/** Lines to append, and how many of the oldest unsaved entries they hold. */
export interface Batch {
  readonly lines: readonly string[];
  readonly count: number;
}

/** The lines of one writer's first entries, until they hold `size` characters. */
export function toBatch(writes: readonly { readonly entry: Entry }[], size: number): Batch {
  const lines: string[] = [];
  let count = 0;
  let runLength = 1;
  while (count < writes.length && size > 0) {
    const run = runAt(writes, count, runLength);
    const text = run && tryStringify(run);
    const taken = text ? run.ops.length : 1;
    const line = text ?? JSON.stringify(writes[count]!.entry);
    lines.push(line);
    count += taken;
    size -= line.length;
    if (writes.length >= burstLength) {
      runLength = Math.min((runSize * taken) / line.length, longestRun);
    }
  }
  return { lines, count };
}

function runAt(writes: readonly { readonly entry: Entry }[], start: number, most: number) {
  const { writer, number, time, version, user } = writes[start]!.entry;
  const ops = [];
  for (let index = start; index < writes.length && ops.length < most; index++) {
    const { entry } = writes[index]!;
    if (!isPlain(entry) || entry.time !== time || entry.version !== version) break;
    ops.push(entry.ops[0]!);
  }
  if (ops.length < 2) return undefined;
  return { writer, number, time, version, user, ops, separate: true } satisfies Run;
}

/** Whether it has no field that a run would lose. Those not named here come with `isRevisable`. */
function isPlain({ ops, isDefault, isRevisable, undid }: Entry): boolean {
  return ops.length === 1 && !isDefault && !isRevisable && undid === undefined;
}

function tryStringify(run: Run): string | undefined {
  try {
    return JSON.stringify(run);
  } catch {
    // Together the entries are longer than a string can be.
    return undefined;
  }
}

import type { Json } from "@daybook/core";
import {
  applyEntry,
  decodeValue,
  DictDataError,
  fingerprint,
  formatVersion,
  isObject,
  revert,
  Tree,
  unapplied,
  type Applied,
  type Entry,
  type Snapshot,
  type Superjson,
} from "@daybook/replica/internal";
import type { AnyState } from "../path-types.js";

interface Step {
  readonly stream: string;
  readonly step: number;
  readonly version: number;
  readonly redacted?: boolean;
  readonly base?: Snapshot;
  readonly entry?: Entry;
  readonly rollback?: boolean;
  readonly closed?: boolean;
}

/** What one open instance logged, replayed so far. */
class Stream {
  tree = new Tree();
  /** Why the tree cannot be trusted. A new base clears it. */
  fault: string | undefined;
  #applied: Applied[] = [];
  #step = 0;

  take(step: Step, isIntact: boolean, place: string): void {
    // Two handlers can write the same record to one file.
    if (isIntact && step.step <= this.#step) return;
    if (step.base) this.fault = undefined;
    else if (step.step !== this.#step + 1) this.fault ??= `an entry is missing before ${place}`;
    this.#step = step.step;
    if (!(step.version <= formatVersion)) this.fault ??= `${place} needs a newer Daybook`;
    if (!isIntact || step.redacted) this.fault ??= `${place} was cut, changed or redacted`;
    if (this.fault) return;

    if (step.base) this.tree = new Tree(step.base);
    if (step.rollback) revert(this.#applied.pop()?.changes ?? []);
    if (step.base || step.closed) this.#applied = [];
    if (step.entry) {
      const applied = unapplied(step.entry);
      applyEntry(this.tree, applied);
      this.#applied.push(applied);
      if (applied.failure) this.fault = `${place} does not apply (${applied.failure})`;
    }
  }
}

/**
 * Rebuilds a dict's state from the JSON output of the logger that it was opened with. Lines from
 * other sources are passed over. It rejects, rather than return a wrong state, if any of the dict's
 * own are missing or altered.
 */
export async function replayDict<State extends object = AnyState>(
  name: string,
  lines: string | Iterable<string | object> | AsyncIterable<string | object>,
  { superjson }: { readonly superjson?: Superjson } = {},
): Promise<State> {
  if (typeof name !== "string" || lines === undefined)
    throw new TypeError("replayDict takes a dict's name, and then the log's text or lines.");
  const streams = new Map<string, Stream>();
  const mention = `"topic":${JSON.stringify(name)}`;
  let latest: Stream | undefined;
  let lineNumber = 0;
  for await (const line of typeof lines === "string" ? lines.split("\n") : lines) {
    const place = `line ${++lineNumber}`;
    const record = typeof line === "string" ? parseLine(line) : line;
    const value = isObject(record) ? record.value : undefined;
    if (!isObject(value) || value.dict !== name || typeof value.stream !== "string") {
      const isCutShort =
        !record &&
        typeof line === "string" &&
        (line.includes(mention) || line.includes(messageStart(name)));
      if (latest && isCutShort) latest.fault ??= `${place} was cut`;
      continue;
    }
    const { check, ...body } = value;
    const stream = streams.get(value.stream) ?? new Stream();
    streams.set(value.stream, stream);
    stream.take(body as unknown as Step, check === fingerprint(body), place);
    // An instance that only closes later has nothing newer to say.
    if (!body.closed || stream.fault || !latest) latest = stream;
  }
  if (!latest) throw new DictDataError(`These lines hold no JSON records of dict "${name}".`);
  if (latest.fault) throw new DictDataError(`Cannot replay dict "${name}": ${latest.fault}.`);
  return decodeValue(latest.tree.root.toJson(), superjson) as State;
}

function messageStart(name: string): string {
  return `":${JSON.stringify(`${name}: `).slice(0, -1)}`;
}

function parseLine(line: string): Json | undefined {
  try {
    // Trimming also removes a byte-order mark.
    return JSON.parse(line.trim()) as Json;
  } catch {
    return undefined;
  }
}

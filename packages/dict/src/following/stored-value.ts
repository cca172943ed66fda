import type { LogExtent, StoredLog } from "@daybook/core";
import { DictDataError } from "@daybook/replica/internal";

/** @keepNames It is stored. */
interface Line<Value> {
  readonly version: number;
  readonly value: Value;
}

interface Reading<Value> extends LogExtent {
  readonly value: Value;
}

/** Gives the next value, or undefined to leave it. */
type Change<Value> = (value: Value) => Value | undefined | Promise<Value | undefined>;

const formatVersion = 1;
/** About how many characters of earlier values are left in the log, since a drop is costly. */
const slackSize = 2 ** 13;
const damaged =
  "it is damaged. Restore that log from a backup, or remove it and let followers start at the present";

/** A JSON value that several processes change by compare-and-swap. It is a log's last line. */
export class StoredValue<Value> {
  readonly #log: StoredLog;
  readonly #initial: Value;
  #known: Reading<Value> | undefined;

  constructor(log: StoredLog, initial: Value) {
    this.#log = log;
    this.#initial = initial;
  }

  async read(): Promise<Value> {
    return (await this.#read()).value;
  }

  /** `change` is called again whenever another process has got in first. */
  async update(change: Change<Value>): Promise<Value> {
    for (let guess = this.#known; ; guess = undefined) {
      const { id, end, value: current } = guess ?? (await this.#read());
      const value = await change(current);
      if (value === undefined && !guess) return current;
      if (value !== undefined && (await this.#write(value, id, end))) return value;
    }
  }

  async #write(value: Value, id: string, end: number): Promise<boolean> {
    const line = JSON.stringify({ version: formatVersion, value } satisfies Line<Value>);
    const extent = await this.#log.append([line], { id, end });
    if (!extent) return false;
    this.#known = { ...extent, value };
    if ((end - extent.start) * line.length > slackSize) {
      await this.#log.drop({ id: extent.id, position: end });
    }
    return true;
  }

  async #read(): Promise<Reading<Value>> {
    for (let from = Math.max((this.#known?.end ?? 0) - 1, 0); ;) {
      const { lines, ...extent } = await this.#log.read(from);
      const { start, end } = extent;
      if (end === 0) return (this.#known = { ...extent, value: this.#initial });
      if (lines.length > 0 && Math.max(from, start) + lines.length === end) {
        return (this.#known = { ...extent, value: this.#parse(lines.at(-1)!, end - 1) });
      }
      if (start === end) throw this.#unreadable(end - 1, damaged);
      from = end - 1;
    }
  }

  #parse(text: string, position: number): Value {
    let line: Line<Value>;
    try {
      line = JSON.parse(text) as Line<Value>;
    } catch {
      throw this.#unreadable(position, damaged);
    }
    if (line?.version === formatVersion) return line.value;
    throw this.#unreadable(position, "it needs a newer Daybook");
  }

  #unreadable(position: number, reason: string): DictDataError {
    const place = this.#log.locate?.(position) ?? `line ${position + 1} of its log`;
    return new DictDataError(`Cannot read what is stored about followers at ${place}: ${reason}.`);
  }
}

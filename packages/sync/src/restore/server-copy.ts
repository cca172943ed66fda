import type { Receiver } from "@daybook/dict/internal";
import { isRestoredWriter, Replica, type Operation, type Writers } from "@daybook/replica/internal";
import type { Cursor, Entry, PulledLine, SettledState, Summary } from "@daybook/replica/internal";
import { Exchange } from "../exchange.js";
import { asSyncError, closedError, isPassing } from "../failures.js";
import { startCursor } from "../protocol.js";
import type { ServerLink } from "../server-link.js";

/** A restored server's log, downloaded into memory to compare it with this copy's. */
export class ServerCopy implements Receiver {
  readonly pendingCount = 0;
  /** The replies, which then start this copy afresh. */
  readonly lines: PulledLine[] = [];
  snapshot: Summary | undefined;
  /** Those after the snapshot. */
  entries: { readonly entry: Entry; readonly hasFailed: boolean }[] = [];
  readonly #replica = new Replica({ showsPending: false });
  readonly #exchange: Exchange;
  readonly #closed: AbortSignal;

  constructor(link: ServerLink, closed: AbortSignal) {
    this.#exchange = new Exchange(link, this);
    this.#closed = closed;
    this.#replica.advance({ lines: [JSON.stringify({ kind: "restart", entries: [] })] });
    this.#replica.observer = {
      settling: (next) => {
        if ("state" in next) [this.snapshot, this.entries] = [next, []];
      },
      settled: ({ entry, failure }) => {
        this.entries.push({ entry, hasFailed: failure !== undefined });
      },
    };
  }

  get cursor(): Cursor {
    return this.#replica.link?.cursor ?? startCursor;
  }

  get user(): string | undefined {
    return this.lines.at(-1)?.user;
  }

  get settled(): SettledState {
    return this.#replica.settled;
  }

  receive(line: PulledLine): Promise<void> {
    this.#replica.advance({ lines: [JSON.stringify(line)] });
    this.lines.push(line);
    return Promise.resolve();
  }

  /**
   * Returns a test of whether a newer write has replaced the same value, or reordered the same array.
   * An `expect` cannot tell: a value may look as it did, and a move has none to compare.
   */
  contested(copy: Writers): (operation: Operation) => boolean {
    const isLost = (entry: Entry) => entry.merges || isRestoredWriter(entry.writer);
    const newer = this.entries.flatMap(({ entry, hasFailed }) =>
      hasFailed || isLost(entry) || copy.holds(entry) ? [] : entry.ops,
    );
    const targets = new Set(newer.filter(({ op }) => /set|splice|move/.test(op)).flatMap(targetOf));
    return (operation) => targetOf(operation).some((target) => targets.has(target));
  }

  async pull(): Promise<void> {
    let isCurrent = false;
    while (!isCurrent) isCurrent = await this.#request(() => this.#exchange.pull(this.#closed));
  }

  /** Pushes as many of the entries as one request carries, and catches up. */
  async push(entries: readonly Entry[]): Promise<void> {
    const outgoing = { entries: () => entries, excuse: () => false };
    const isCurrent = await this.#request(() => this.#exchange.push(outgoing, this.#closed));
    if (!isCurrent) await this.pull();
  }

  /** A request that got somewhere before it failed has earned another. */
  async #request(send: () => Promise<boolean>): Promise<boolean> {
    const { gains } = this.#exchange;
    try {
      return await send();
    } catch (error) {
      if (this.#closed.aborted) throw closedError();
      if (this.#exchange.gains === gains || !isPassing(error)) throw asSyncError(error);
      return false;
    }
  }
}

/** None for what adds or removes single items. Indexes are left out, since `items` says what they meant. */
function targetOf({ op, path, items = [], ids }: Operation): string[] {
  if (ids || ["ensure", "push", "pop"].includes(op)) return [];
  const keys = path.map((key) => (typeof key === "number" ? items.length > 0 || `${key}` : key));
  return [JSON.stringify([op === "move", keys, items])];
}

import type { Json } from "@daybook/core";
import { toOperation, type Inverse } from "../state/inverse.js";
import { weigh } from "../state/weigh.js";
import { inversesOf, type Applied } from "../entries/applied.js";
import { entryId, isMigration, type ReversalSummary } from "../entries/lines.js";

const kept = 200;
const heaviest = 2000;

/** The entry did on the server what it had done on its writer's device. */
export const asWriterSaw = "as its writer saw it";

type Reversal = readonly [count: number, id: string, inverses: readonly Inverse[] | null];

/**
 * What a server's latest entries replaced, where their writers may not have seen it. A writer that
 * learns of its entry only from a snapshot needs that in order to undo it. Entries that were pushed
 * in turn are left out, so a compaction keeps nothing of what a lone writer deleted.
 */
export class Reversals {
  /** No such entry after this many is missing from the list. */
  #since: number;
  readonly #list: Reversal[];

  constructor(summary: ReversalSummary | undefined, count: number) {
    this.#since = summary?.since ?? count;
    this.#list = (summary?.entries ?? []).map(([position, id, operations]) => [
      position,
      id,
      operations && operations.map((operation) => ({ operation })),
    ]);
  }

  add(applied: Applied, count: number): void {
    const { entry } = applied;
    if (entry.commit === undefined || entry.inTurn || applied.failure !== undefined) return;
    if (isMigration(entry)) return;
    const inverses = entry.ops.length < heaviest / 32 ? inversesOf(applied) : null;
    const fits = weigh(inverses as Json, heaviest) <= heaviest;
    this.#list.push([count, entryId(entry), fits ? inverses : null]);
    if (this.#list.length >= 2 * kept) this.#trim();
  }

  /** What takes back an entry that lies after `count` others: null if that is no longer known. */
  find(id: string, count: number): readonly Inverse[] | null | typeof asWriterSaw {
    const found = this.#list.find((reversal) => reversal[1] === id);
    if (found) return found[2];
    return count >= this.#since ? asWriterSaw : null;
  }

  summarize(): ReversalSummary {
    this.#trim();
    return {
      since: this.#since,
      entries: this.#list.map(([count, id, inverses]) => [
        count,
        id,
        inverses && inverses.map(toOperation),
      ]),
    };
  }

  #trim(): void {
    const dropped = this.#list.splice(0, this.#list.length - kept);
    this.#since = dropped.at(-1)?.[0] ?? this.#since;
  }
}

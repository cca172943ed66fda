import {
  outcomeOf,
  StorageTimeoutError,
  type AppendCondition,
  type LogExtent,
} from "@daybook/core";
import { cutIntoPieces, type Piece } from "../pieces.js";
import { extentOf, holds, joinLines, missingLog } from "../rules.js";
import type { Database } from "./database.js";
import type { Parking } from "./indexed-db-parking.js";
import { addAtKnownEnd, appendPieces } from "./indexed-db-records.js";

/** Chromium compresses records of this size, and saves them about twice as fast as small ones. */
const pieceSize = 250_000;

/** Adds one handle's batches to its log. Its caller makes one append at a time. */
export class IndexedDbAppender {
  /** Where the log once ended. It is safe to be out of date. */
  #known: LogExtent = missingLog;
  /** The log that this handle last saw, which outlasts its removal. */
  #seenId: string | undefined;

  constructor(
    private readonly database: Database,
    private readonly name: string,
    private readonly parking: Parking,
    private readonly announce: () => void,
  ) {}

  saw(extent: LogExtent): void {
    this.#known = extentOf(extent);
    this.#seenId = extent.id || this.#seenId;
  }

  park(lines: readonly string[]): boolean {
    joinLines(lines);
    return !!this.parking.add({ lines, condition: { id: this.#seenId } });
  }

  async append(
    lines: readonly string[],
    condition?: AppendCondition,
  ): Promise<LogExtent | undefined> {
    const pieces = cutIntoPieces(lines, pieceSize);
    const parked = this.parking.keys();
    const known = this.#known;
    const isQuick = pieces.length === 1 && !parked[0] && known.id && holds(known, condition);
    // Unless this append succeeds, the end is no longer known.
    this.#known = missingLog;
    let extent = isQuick ? await this.#appendAt(known, pieces[0]!) : undefined;
    extent ??= await this.database.transact(async (store) => {
      await this.parking.adopt(store, parked);
      const appended = await appendPieces(store, this.name, pieces, condition);
      // Left alone, it would commit only after the page has heard of each record's success.
      store.transaction.commit?.();
      return appended;
    });
    this.parking.forget(parked);
    if (extent) {
      this.announce();
      this.saw(extent);
    }
    return extent;
  }

  /** Gives nothing, having added nothing, if the log no longer ends there. */
  async #appendAt(known: LogExtent, { text, count }: Piece): Promise<LogExtent | undefined> {
    const { database, name } = this;
    const conclude = async (head: Pick<LogExtent, "id" | "start"> | undefined) => {
      if (head) return { id: head.id, start: head.start, end: known.end + count };
      await database.transact((store) => store.delete([name, known.id, known.end]));
      return undefined;
    };
    let head;
    try {
      head = await database.transact((store) => {
        const added = addAtKnownEnd(store, name, known, text);
        // The page may not live to see the transaction complete.
        this.announce();
        return added;
      });
    } catch (error) {
      if ((error as Error).name === "ConstraintError") return undefined;
      const late = outcomeOf<LogExtent | undefined>(error)?.then(conclude);
      if (!late) throw error;
      throw new StorageTimeoutError((error as Error).message, late.then(requireExtent));
    }
    return conclude(head).catch(withoutOutcome);
  }
}

/** An overdue append is not made again, so one that missed its place has failed. */
function requireExtent(extent: LogExtent | undefined): LogExtent {
  if (!extent) throw new Error("The log had changed.");
  return extent;
}

/** What becomes of the tidying up says nothing about the append. */
function withoutOutcome(error: Error): never {
  throw outcomeOf(error) ? new Error(error.message) : error;
}

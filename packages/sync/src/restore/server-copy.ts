import type { Receiver } from "@daybook/dict/internal";
import {
  applyEntry,
  entryId,
  isRestoredWriter,
  originalWriter,
  parseEntryId,
  Replica,
  Tree,
  unapplied,
  type Cursor,
  type Entry,
  type PulledLine,
  type SettledState,
  type Summary,
} from "@daybook/replica/internal";
import { startCursor } from "../protocol.js";

/** What a restored server and a copy have in common. */
export interface Shared {
  /** The state after just those of the server's entries that come from what the copy has too. */
  readonly tree: Tree;
  /** Whether those include a merge by result. */
  readonly hasMerge: boolean;
  /** Whether a snapshot holds restored entries, which may be the mere marks of such a merge. */
  readonly mayHideMerge: boolean;
}

type FailureKind = "conflict" | "rejection";

interface Heard {
  readonly entry: Entry;
  readonly hasFailed: boolean;
}

/** A restored server's log, downloaded into memory to compare it with this copy's. */
export class ServerCopy implements Receiver {
  readonly pendingCount = 0;
  /** The replies, which then start this copy afresh. */
  readonly lines: PulledLine[] = [];
  readonly #replica = new Replica({ showsPending: false });
  #snapshot: Summary | undefined;
  /** The entries after the snapshot. */
  #entries: Heard[] = [];

  constructor() {
    this.#replica.advance({ lines: [JSON.stringify({ kind: "restart", entries: [] })] });
    this.#replica.observer = {
      settling: (next) => {
        if (!("state" in next)) return;
        this.#snapshot = next;
        this.#entries = [];
      },
      settled: ({ entry, failure }) => {
        this.#entries.push({ entry, hasFailed: failure !== undefined });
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

  /** Whether the server has rejected a restore of what may be this copy's, which another user may be allowed. */
  hasRefusedRestore(copy: SettledState): boolean {
    return (
      this.failedRestores(copy, "rejection").length > 0 ||
      this.failedResults(copy, "rejection").length > 0
    );
  }

  /** The ids of restored entries that took effect in the copy, and have failed here. */
  failedRestores(copy: SettledState, kind: FailureKind): string[] {
    const failureInCopy = copy.failureFinder();
    return this.settled.outcomes.flatMap(([id, , isRejected]) => {
      const { writer, number } = parseEntryId(id);
      if (!isRestoredWriter(writer) || isRejected !== (kind === "rejection")) return [];
      const original = { writer: originalWriter(writer), number };
      return copy.writers.holds(original) && !failureInCopy(original) ? id : [];
    });
  }

  /** The failed parts of the differences that other devices have merged since the copy last synced. */
  failedResults(copy: SettledState, kind: FailureKind): Entry[] {
    return this.#entries.flatMap(({ entry, hasFailed }) => {
      const isResult = entry.merges && !isRestoredWriter(entry.writer);
      const isOfKind = (entry.rejected !== undefined) === (kind === "rejection");
      return hasFailed && isResult && isOfKind && !copy.writers.holds(entry) ? entry : [];
    });
  }

  /** The entries with these ids, but for those that a snapshot hides. */
  find(ids: ReadonlySet<string>): Entry[] {
    return this.#entries.map(({ entry }) => entry).filter((entry) => ids.has(entryId(entry)));
  }

  /** Undefined if a snapshot hides it. */
  sharedWith(copy: SettledState): Shared | undefined {
    const known = copy.writers;
    const failureInCopy = copy.failureFinder();
    const covered = this.#snapshot?.writers ?? [];
    if (!covered.every(([writer, number]) => known.holds({ writer, number }))) return undefined;
    const tree = new Tree(this.#snapshot?.state);
    // A merge is the result of the lost entries that its marks name, and those come before it.
    let knowsMarked = true;
    let hasMarks = false;
    let hasResult = false;
    for (const { entry, hasFailed } of this.#entries) {
      const isKnown = known.holds(entry);
      const isMark = !!entry.merges && isRestoredWriter(entry.writer);
      // A later merge may stand for a refused restore too.
      const isRefused = entry.rejected !== undefined && isRestoredWriter(entry.writer);
      if (isMark || isRefused) knowsMarked &&= isKnown;
      const isResult = !!entry.merges && !isMark && knowsMarked;
      hasMarks ||= isMark;
      hasResult ||= isResult;
      // A write that failed before the restore may apply when its writer sends it again.
      const isShared = isKnown ? !failureInCopy(entry) : isResult && !hasFailed;
      if (isShared) applyEntry(tree, unapplied(entry));
    }
    const mayHideMerge = covered.some(
      ([writer, number]) => isRestoredWriter(writer) && number > known.last(writer),
    );
    return { tree, hasMerge: hasResult || (hasMarks && knowsMarked), mayHideMerge };
  }
}

import type { Entry, Summary } from "../entries/lines.js";

/** What a server's log says of a writer. */
export interface Origin {
  /** Who pushed its latest entry. */
  readonly user: string | undefined;
  /** Whether any of its entries was accepted with operations. If not, the writer is idle. */
  readonly isAccepted: boolean;
}

type EntryName = Pick<Entry, "writer" | "number">;
type Gap = readonly [writer: string, first: number, last: number];

const restoredSuffix = "-restored";
const keptGaps = 1000;

/**
 * An entry that a server lost is sent again under this writer, with its own number. The usual
 * numbering then makes it count once, however many devices restore it.
 */
export function restoredWriter(writer: string): string {
  return isRestoredWriter(writer) ? writer : writer + restoredSuffix;
}

export function isRestoredWriter(writer: string): boolean {
  return writer.endsWith(restoredSuffix);
}

export function originalWriter(writer: string): string {
  return isRestoredWriter(writer) ? writer.slice(0, -restoredSuffix.length) : writer;
}

/** The only user who may send a pending entry, if it names one. Anyone may try to restore a write. */
export function senderOf({ writer, user }: Entry): string | undefined {
  return isRestoredWriter(writer) ? undefined : user;
}

/** Whether a pending entry restores a write that is known to be another user's. */
export function restoresAnothers(entry: Entry, user: string | undefined): boolean {
  return isRestoredWriter(entry.writer) && entry.user !== undefined && entry.user !== user;
}

/** Which entries a settled state holds. It forgets no writer that may retry, or that could count twice. */
export class Writers {
  /** The number of each writer's last entry. */
  readonly numbers: Map<string, number>;
  /** Kept up in a server's log only. A writer from before these were kept has none. */
  readonly origins: Map<string, Origin>;
  /** The latest numbers that writers have skipped, as they do after a restore. */
  #gaps: Gap[];

  constructor(summary?: Summary) {
    this.numbers = new Map(summary?.writers);
    this.origins = new Map(
      summary?.origins?.map(([writer, user, isAccepted]) => [
        writer,
        { user: user ?? undefined, isAccepted },
      ]),
    );
    this.#gaps = [...(summary?.gaps ?? [])];
  }

  last(writer: string): number {
    return this.numbers.get(writer) ?? 0;
  }

  add({ writer, number, resumes, user, ops }: Entry, isServed: boolean): void {
    if (resumes && number > this.last(writer) + 1 && !isRestoredWriter(writer)) {
      this.#gaps = [...this.#gaps.slice(1 - keptGaps), [writer, this.last(writer) + 1, number - 1]];
    }
    this.numbers.set(writer, number);
    if (!isServed) return;
    const known = this.origins.get(writer);
    this.origins.set(writer, { user, isAccepted: !!known?.isAccepted || ops.length > 0 });
  }

  /** Whether it holds this entry, as first written or as restored. */
  holds({ writer, number }: EntryName): boolean {
    return (
      number <= this.last(restoredWriter(writer)) ||
      this.#holdsOriginal(originalWriter(writer), number)
    );
  }

  /** Whether a new entry is already here in its other form, and so must have no effect. */
  isDouble({ writer, number }: EntryName): boolean {
    return isRestoredWriter(writer)
      ? this.#holdsOriginal(originalWriter(writer), number)
      : number <= this.last(restoredWriter(writer));
  }

  #holdsOriginal(writer: string, number: number): boolean {
    return (
      number <= this.last(writer) &&
      !this.#gaps.some((gap) => gap[0] === writer && gap[1] <= number && number <= gap[2])
    );
  }

  summarize(isServed: boolean): Pick<Summary, "writers" | "origins" | "gaps"> {
    const origins = [...this.origins].map(
      ([writer, { user, isAccepted }]) => [writer, user ?? null, isAccepted] as const,
    );
    return {
      writers: [...this.numbers],
      origins: isServed ? origins : undefined,
      gaps: this.#gaps.length > 0 ? this.#gaps : undefined,
    };
  }
}

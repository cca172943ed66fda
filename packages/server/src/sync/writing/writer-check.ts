import {
  isRestoredWriter,
  originalWriter,
  restoredWriter,
  type Entry,
  type WritersView,
} from "@daybook/replica";
import { Refusal } from "../../http/refusal.js";
import type { SentEntry } from "../messages.js";

/** Who may use which writer and number, given the log and the entries admitted on top of it. */
export class WriterCheck {
  readonly #writers: WritersView;
  readonly #mostIdle: number;
  readonly #admitted = new Map<string, { number: number; user: string | undefined }>();
  readonly #idleCounts = new Map<string | undefined, number>();

  constructor(writers: WritersView, mostIdle: number) {
    this.#writers = writers;
    this.#mostIdle = mostIdle;
  }

  last(writer: string): number {
    return this.#admitted.get(writer)?.number ?? this.#writers.last(writer);
  }

  /** Why none of these entries may be stored, if that is so. */
  findFault(entries: readonly SentEntry[], user: string | undefined): Refusal | undefined {
    const reached = new Map<string, number>();
    for (const { writer, number, resumes } of entries) {
      const last = reached.get(writer) ?? this.last(writer);
      if (number <= last) continue;
      if (!isRestoredWriter(writer) && this.#isAnothers(writer, user)) {
        return new Refusal(403, "writer", `Writer ${writer} belongs to another user.`);
      }
      if (number > last + 1 && !resumes) {
        return new Refusal(409, "gap", `Entry ${last + 1} of writer ${writer} must come first.`);
      }
      reached.set(writer, number);
    }
    return undefined;
  }

  /** Whether the log holds the entry already, as restored or as first written. */
  isDouble(entry: SentEntry): boolean {
    const { writer, number } = entry;
    const twin = isRestoredWriter(writer) ? originalWriter(writer) : restoredWriter(writer);
    return this.#writers.isDouble(entry) || number <= (this.#admitted.get(twin)?.number ?? 0);
  }

  /**
   * A log can never forget a writer, so those that add nothing to it are limited. Call this before
   * `add`, for an entry that will be stored without operations.
   */
  findIdleFault(writer: string, user: string | undefined): Refusal | undefined {
    if (this.last(writer) > 0) return undefined;
    const idle = this.#idleCounts.get(user) ?? this.#countIdle(user);
    if (idle < this.#mostIdle) {
      this.#idleCounts.set(user, idle + 1);
      return undefined;
    }
    const message = `A user may have ${this.#mostIdle} writers in a dict that never had a write accepted.`;
    return new Refusal(403, "idle-writers", message);
  }

  add({ writer, number, user }: Entry): void {
    this.#admitted.set(writer, { number, user: user ?? this.#ownerOf(writer) });
  }

  #countIdle(user: string | undefined): number {
    const origins = [...this.#writers.origins.values()];
    return origins.filter((origin) => !origin.isAccepted && origin.user === user).length;
  }

  /** A writer that has only been used without a name belongs to the first user who has one. */
  #isAnothers(writer: string, user: string | undefined): boolean {
    const owner = this.#ownerOf(writer);
    return owner !== undefined && owner !== user;
  }

  #ownerOf(writer: string): string | undefined {
    return (this.#admitted.get(writer) ?? this.#writers.origins.get(writer))?.user;
  }
}

import type { Entry, Superjson } from "@daybook/replica/internal";
import { describeFailure, type FailedEntry } from "./describe.js";

type Failed = Entry & { readonly reason?: string };

/** Shows a replica's list of failed writes as the same array until the list changes. */
export class FailureViews {
  readonly #views = new WeakMap<readonly Failed[], readonly FailedEntry[]>();
  readonly #superjson: Superjson | undefined;

  constructor(superjson: Superjson | undefined) {
    this.#superjson = superjson;
  }

  /** Such a list only ever grows in place. */
  of(entries: readonly Failed[]): readonly FailedEntry[] {
    const known = this.#views.get(entries);
    if (known?.length === entries.length) return known;
    const added = entries
      .slice(known?.length)
      .map((entry) => describeFailure(entry, entry.rejected ?? entry.reason!, this.#superjson));
    const view = [...(known ?? []), ...added];
    this.#views.set(entries, view);
    return view;
  }
}

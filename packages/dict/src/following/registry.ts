import type { LogStorage, StoredLog } from "@daybook/core";
import { randomId } from "@daybook/replica/internal";
import { reservedPrefix } from "../names.js";
import type { Notices } from "./notices.js";
import { StoredValue } from "./stored-value.js";

/** @keepNames It is stored. */
export interface Registration {
  readonly name: string;
  /** New each time that the name is registered, so what is stored for an earlier time is void. */
  readonly token: string;
  /** Where the notices ended at that time. */
  readonly from: number;
}

type Followers = readonly Registration[];

/** Storage tells of a change at once. A writer asks it all the same, after this many milliseconds. */
const trustedTime = 1000;

/** The followers of a storage, whether or not they are running. */
export class Registry {
  readonly #log: StoredLog;
  readonly #value: StoredValue<Followers>;
  readonly #notices: Notices;
  /** Names that this process has begun to follow. No write of its own may overtake their storing. */
  readonly #unstored = new Set<string>();
  readonly #listeners = new Set<() => void>();
  #latest: { readonly followers: Promise<Followers>; trustedUntil: number } | undefined;
  #last: Promise<unknown> = Promise.resolve();

  constructor(storage: LogStorage, notices: Notices) {
    this.#log = storage.open(`${reservedPrefix}followers`);
    this.#value = new StoredValue<Followers>(this.#log, []);
    this.#notices = notices;
    this.#log.watch(() => this.#changed());
  }

  /** Calls `listener` when there may be a new follower, until the returned function is called. */
  watch(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  current(): Promise<Followers> {
    const latest = this.#latest;
    return latest && performance.now() < latest.trustedUntil ? latest.followers : this.refresh();
  }

  refresh(): Promise<Followers> {
    return this.#inTurn(async () => {
      const names = [...this.#unstored];
      if (names.length === 0) return this.#value.read();
      const from = await this.#notices.end();
      const followers = await this.#value.update((stored) => {
        const added = names.filter((name) => !stored.some((other) => other.name === name));
        return added.length > 0
          ? [...stored, ...added.map((name) => ({ name, token: randomId(), from }))]
          : undefined;
      });
      for (const name of names) this.#unstored.delete(name);
      return followers;
    });
  }

  /** From this call on, `current` has the name, or rejects. */
  add(name: string): void {
    this.#last = this.#last.then(() => this.#unstored.add(name));
    this.#changed();
  }

  remove(name: string): Promise<Followers> {
    return this.#inTurn(() => {
      this.#unstored.delete(name);
      return this.#value.update((stored) => {
        const others = stored.filter((other) => other.name !== name);
        return others.length < stored.length ? others : undefined;
      });
    });
  }

  async close(): Promise<void> {
    await this.#last;
    await this.#log.close();
  }

  #changed(): void {
    this.#latest = undefined;
    for (const listener of this.#listeners) listener();
  }

  /** The result need not be awaited: after a failure, the next caller reads afresh. */
  #inTurn(step: () => Promise<Followers>): Promise<Followers> {
    const latest = { followers: this.#last.then(step), trustedUntil: Infinity };
    this.#latest = latest;
    this.#last = latest.followers.then(
      () => (latest.trustedUntil = performance.now() + trustedTime),
      () => (latest.trustedUntil = -Infinity),
    );
    return latest.followers;
  }
}

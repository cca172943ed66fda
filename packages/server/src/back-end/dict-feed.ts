import type { LogStorage, StoredLog } from "@daybook/core";
import type { TriedDictEntry } from "@daybook/dict";
import { Places, Playback, type Place, type Registration } from "@daybook/dict/following";
import { messageOf, type Path } from "@daybook/replica";
import type { HeldLock } from "./held-lock.js";

/** An entry that took effect. */
export interface FollowedEntry {
  /** The dict's name. */
  readonly dict: string;
  /** Its `id` is the same if it comes again. An operation's `path` is where it leads afterwards. */
  readonly entry: TriedDictEntry;
  /** The app's version of the state that `get` reads. A migration is one `migrate` operation. */
  readonly version: number;
  /** These read the state just after and just before the entry. A missing path gives undefined. */
  readonly get: (path: Path) => unknown;
  readonly before: (path: Path) => unknown;
}

export type Follow = (followed: FollowedEntry) => unknown;

export interface FeedOptions {
  readonly storage: LogStorage;
  readonly follower: Registration;
  readonly follow: Follow;
  readonly report: (error: unknown) => void;
  readonly onEntry: () => void;
  readonly lock: HeldLock;
}

/** Milliseconds after which the place is stored, and other dicts get a turn. */
const turnLength = 50;

/** Calls one follower with one dict's entries. Its turns must not overlap. */
export class DictFeed {
  readonly #dict: string;
  readonly #options: FeedOptions;
  readonly #log: StoredLog;
  readonly #places: Places;
  #playback: Playback | undefined;
  #storedPlace: Place | undefined;

  constructor(dict: string, options: FeedOptions) {
    this.#dict = dict;
    this.#options = options;
    this.#log = options.storage.open(dict);
    this.#places = new Places(options.storage, dict);
  }

  /** Resolves with whether it has reached the log's end. After a failure it goes on from there. */
  async takeTurn(): Promise<boolean> {
    const playback = await this.#read();
    if (!playback) return true;
    try {
      await this.#play(playback);
    } finally {
      await this.#store(playback.place);
    }
    return playback.isFinished;
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.#log.close(), this.#places.close()]);
  }

  async #read(): Promise<Playback | undefined> {
    const playback = this.#playback ?? (await this.#start());
    this.#playback = undefined;
    await playback?.read();
    return (this.#playback = playback);
  }

  async #start(): Promise<Playback | undefined> {
    const { follower, report } = this.#options;
    const place = await this.#places.find(follower);
    const message = `Follower "${follower.name}" cannot see some entries of dict "${this.#dict}": they were dropped by a repair, or by an older Daybook. It goes on after them.`;
    this.#storedPlace = place;
    return place && new Playback(this.#dict, this.#log, place, () => report(new Error(message)));
  }

  async #play(playback: Playback): Promise<void> {
    const { follow, onEntry, lock } = this.#options;
    const end = performance.now() + turnLength;
    for (let upcoming; (upcoming = playback.upcoming);) {
      while (lock.isInDoubt) await lock.catchUp();
      if (lock.isLost) return;
      const { version, get, before } = upcoming;
      const entry = upcoming.describe();
      try {
        await follow({ dict: this.#dict, entry, version, get, before });
      } catch (cause) {
        throw new Error(`at entry ${entry.id}: ${messageOf(cause)}`, { cause });
      }
      playback.advance();
      onEntry();
      if (performance.now() > end) return;
    }
  }

  async #store(place: Place): Promise<void> {
    const { id, position, seen } = this.#storedPlace!;
    if (id === place.id && position === place.position && seen === place.seen) return;
    await this.#places.save(this.#options.follower, place);
    this.#storedPlace = place;
  }
}

import type { LogStorage, StoredLog } from "@daybook/core";
import { reservedPrefix } from "../names.js";
import type { Registration, Registry } from "./registry.js";
import { StoredValue } from "./stored-value.js";

/**
 * How far a follower has come in a dict's log.
 * @keepNames It is stored.
 */
export interface Place {
  /** The log's id. Of any other log under that name, the follower has seen nothing. */
  readonly id: string;
  readonly position: number;
  /** How many entries of the line at that position it has seen, since a line may hold many. */
  readonly seen?: number;
}

type ByToken = Readonly<Record<string, Place>>;

/**
 * The followers' places in one dict. A writer gives each follower one before it appends, so where a
 * follower has none, nothing has been written since it was registered.
 */
export class Places {
  readonly #log: StoredLog;
  readonly #value: StoredValue<ByToken>;

  static use<Result>(storage: LogStorage, dict: string, work: (places: Places) => Promise<Result>) {
    const places = new Places(storage, dict);
    return work(places).finally(() => places.close());
  }

  constructor(storage: LogStorage, dict: string) {
    this.#log = storage.open(`${reservedPrefix}places:${dict}`);
    this.#value = new StoredValue<ByToken>(this.#log, {});
  }

  async find({ token }: Registration): Promise<Place | undefined> {
    return (await this.#value.read())[token];
  }

  /** Puts each follower at the log's end that has no place, or one past it, as after a restore. */
  async ensure(registry: Registry, dict: StoredLog): Promise<void> {
    await this.#value.update(async (places) => {
      // Both are read after the places, so that no place is of a later line or a later follower.
      const { id, end } = await dict.read(0, 0);
      const isSound = (place: Place | undefined) =>
        place !== undefined && (place.id !== id || place.position <= end);
      if ((await registry.current()).every(({ token }) => isSound(places[token]))) return undefined;
      const placed = (await registry.refresh()).map(({ token }) => {
        const place = places[token];
        return [token, isSound(place) ? place : { id, position: end }];
      });
      return Object.fromEntries(placed) as ByToken;
    });
  }

  /** A server that has lost the follower's lock may be late, and must not move the place back. */
  async save({ token }: Registration, place: Place): Promise<void> {
    await this.#value.update((places) => {
      const stored = places[token];
      const isLate = stored?.id === place.id && stored.position > place.position;
      return isLate ? undefined : { ...places, [token]: place };
    });
  }

  /** For whoever moves a log's lines. */
  async moveAll(move: (place: Place) => Place): Promise<void> {
    await this.#value.update((places) => {
      const moved = Object.entries(places).map(([token, place]) => [token, move(place)] as const);
      return moved.length > 0 ? Object.fromEntries(moved) : undefined;
    });
  }

  /** The position of the first line that one of them has yet to see, in the log of this id. */
  async firstUnseen(followers: readonly Registration[], id: string): Promise<number> {
    const places = await this.#value.read();
    const held = followers.flatMap(({ token }) => places[token] ?? []);
    return Math.min(...held.map((place) => (place.id === id ? place.position : 0)));
  }

  close(): Promise<void> {
    return this.#log.close();
  }
}

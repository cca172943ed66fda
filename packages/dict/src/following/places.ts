import type { LogStorage, StoredLog } from "@daybook/core";
import { reservedPrefix } from "../names.js";
import { isSameRegistration, type Registration } from "./registry.js";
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

/** @keepNames It is stored. */
interface Owned extends Place {
  readonly name: string;
  readonly serial: number;
}

/**
 * The followers' places in one dict. A writer gives each follower one before it appends, so where a
 * follower has none, nothing has been written since it was registered.
 */
export class Places {
  readonly #log: StoredLog;
  readonly #value: StoredValue<readonly Owned[]>;

  constructor(storage: LogStorage, dict: string) {
    this.#log = storage.open(`${reservedPrefix}places:${dict}`);
    this.#value = new StoredValue<readonly Owned[]>(this.#log, []);
  }

  async find(follower: Registration): Promise<Place | undefined> {
    return placeOf(await this.#value.read(), follower);
  }

  /** Puts those at the log's end that have no place, or one past it, as after a restore. */
  async ensure(followers: readonly Registration[], dict: StoredLog): Promise<void> {
    await this.#value.update(async (places) => {
      // Read after the places, so that none of them can have moved on past it since.
      const { id, end } = await dict.read(0, 0);
      const unplaced = followers.filter((follower) => {
        const place = placeOf(places, follower);
        return !place || (place.id === id && place.position > end);
      });
      if (unplaced.length === 0) return undefined;
      return unplaced.reduce((all, follower) => put(all, follower, { id, position: end }), places);
    });
  }

  /** A server that has lost the follower's lock may be late, and must not move the place back. */
  async save(follower: Registration, place: Place): Promise<void> {
    await this.#value.update((places) => {
      const stored = placeOf(places, follower);
      const isLate = stored?.id === place.id && stored.position > place.position;
      return isLate ? undefined : put(places, follower, place);
    });
  }

  /** The position of the first line that one of them has yet to see. */
  async firstUnseen(followers: readonly Registration[], id: string): Promise<number> {
    const places = await this.#value.read();
    const positions = followers.map((follower) => {
      const place = placeOf(places, follower);
      return !place ? Infinity : place.id === id ? place.position : 0;
    });
    return Math.min(...positions);
  }

  close(): Promise<void> {
    return this.#log.close();
  }
}

function placeOf(places: readonly Owned[], follower: Registration): Place | undefined {
  return places.find((place) => isSameRegistration(place, follower));
}

/** A process that has yet to hear of a name's new registration must not overwrite its place. */
function put(places: readonly Owned[], { name, serial }: Registration, place: Place) {
  if (places.some((other) => other.name === name && other.serial > serial)) return places;
  return [...places.filter((other) => other.name !== name), { ...place, name, serial }];
}

import type { Json } from "@daybook/core";
import type { LogHandle } from "@daybook/dict";
import type { Operation } from "@daybook/replica";
import { containerWeight, measureJson } from "../../http/json-weight.js";
import { Refusal } from "../../http/refusal.js";

/** The most that one character can weigh: `[]` has two, and so has a path's `0,`. */
const heaviestCharacter = 1 + containerWeight / 2;
/** What the log keeps of each writer, for ever. */
const writerWeight = 200;
/** A dict is weighed for at most this share of the time. */
const weighingShare = 0.2;

/**
 * Knows how far a dict is from its limit. A dict weighs the characters of its state, and more for
 * each container. Weighing walks the whole state, so it is put off while an upper bound is enough.
 */
export class DictSize {
  readonly #log: LogHandle;
  readonly #limit: number;
  /** At least the weight at `#position`. */
  #bound = Infinity;
  #position = -1;
  #isExact = false;
  #nextWeighing = 0;

  constructor(log: LogHandle, limit: number) {
    this.#log = log;
    this.#limit = limit;
  }

  /** About how many characters it has, if not fewer. */
  get characters(): number {
    return this.#log.checkpointSize + this.#log.tailSize;
  }

  /** Call with each line that the log takes. */
  note(line: string): void {
    if (this.#log.position !== this.#position) return;
    this.#position++;
    this.#bound += mostAddedBy(line);
    this.#isExact = false;
  }

  /** By how much weight the dict may grow: Infinity if so many characters surely fit. */
  roomFor(characters: number): number {
    if (this.#position !== this.#log.position) {
      this.#position = this.#log.position;
      this.#bound = this.characters * heaviestCharacter;
      this.#isExact = false;
    }
    const most = characters * heaviestCharacter;
    if (this.#bound + most <= this.#limit) return Infinity;
    if (!this.#isExact && performance.now() >= this.#nextWeighing) this.#weigh();
    return this.#limit - this.#bound;
  }

  /** Has a push wait, if it was refused for want of room that may be larger than it seemed. */
  qualify(refusal: Refusal): Refusal {
    if (refusal.code !== "dict-full" || this.#isExact) return refusal;
    const wait = Math.max(Math.ceil((this.#nextWeighing - performance.now()) / 1000), 1);
    return new Refusal(429, "rate", "This dict is nearly full.", { "retry-after": String(wait) });
  }

  #weigh(): void {
    const began = performance.now();
    const { replica } = this.#log;
    const { state } = replica.tree.toVersioned();
    this.#bound = weighJson(state) + replica.settled.writers.numbers.size * writerWeight;
    this.#isExact = true;
    const duration = performance.now() - began;
    // A small dict is weighed as often as it takes.
    this.#nextWeighing = duration < 50 ? 0 : began + duration / weighingShare;
  }
}

export function dictFull(dictBytes: number): Refusal {
  return new Refusal(413, "dict-full", `A dict may hold ${dictBytes} bytes, by limits.dictBytes.`);
}

/** The most that an entry can add, given its line. Each key of a path may make a container. */
export function weighEntry(line: string, operations: readonly Operation[]): number {
  let weight = measureJson(line).weight;
  for (const { path } of operations) weight += path.length * containerWeight;
  return weight;
}

/** A looser bound that needs no parsing: any bracket or comma might stand for a container. */
function mostAddedBy(line: string): number {
  let marks = 0;
  for (const mark of "[{,") {
    for (let at = line.indexOf(mark); at !== -1; at = line.indexOf(mark, at + 1)) marks++;
  }
  return line.length + marks * containerWeight;
}

/** A full dict still takes these, or it could never be emptied. */
export function onlyRemoves(operations: readonly Operation[]): boolean {
  return operations.every(
    ({ op, value }) =>
      op === "delete" ||
      op === "pop" ||
      (op === "splice" && (value as Json[] | null)?.length === 0),
  );
}

function weighJson(json: Json): number {
  if (typeof json === "string") return json.length + 3;
  if (typeof json !== "object" || json === null) return String(json).length + 1;
  let weight = containerWeight + 2;
  if (Array.isArray(json)) {
    for (const item of json as Json[]) weight += weighJson(item);
    return weight;
  }
  for (const key of Object.keys(json)) {
    weight += key.length + 3 + weighJson((json as Record<string, Json>)[key]!);
  }
  return weight;
}

import { countWhile } from "@daybook/core";
import { splice } from "./splice.js";

/** Some of an array's items, with their ids. */
export interface Items<Node> {
  readonly nodes: readonly Node[];
  readonly ids: readonly number[];
}

interface Chunk<Node> {
  /** The index of its first item in the whole list. */
  start: number;
  readonly nodes: Node[];
  readonly ids: number[];
}

export const chunkSize = 256;

/**
 * A long array's items in chunks, so that an edit shifts few others and an id is found in one chunk.
 *
 * Invariant: there is a chunk, each starts where the one before it ends, and none holds more than
 * twice `chunkSize` items. Only a sole chunk can be empty.
 */
export class ChunkedList<Node> {
  readonly #chunks: Chunk<Node>[];
  /** Each id's chunk, once an id has been sought. Null for an id that several items have had. */
  #chunkById: Map<number, Chunk<Node> | null> | undefined;

  constructor(items: Items<Node>) {
    this.#chunks = toChunks(items, 0);
  }

  get size(): number {
    const { start, ids } = this.#chunks.at(-1)!;
    return start + ids.length;
  }

  get(index: number): Node | undefined {
    const { start, nodes } = this.#chunks[this.#chunkAt(index)]!;
    return nodes[index - start];
  }

  set(index: number, node: Node): void {
    const { start, nodes } = this.#chunks[this.#chunkAt(index)]!;
    nodes[index - start] = node;
  }

  idAt(index: number): number | undefined {
    const { start, ids } = this.#chunks[this.#chunkAt(index)]!;
    return ids[index - start];
  }

  /** The index of the last item with this id, or -1. */
  lastIndexOf(id: number): number {
    if (!this.#chunkById) {
      this.#chunkById = new Map();
      for (const chunk of this.#chunks) this.#enter(chunk.ids, chunk);
    }
    let chunk = this.#chunkById.get(id);
    if (chunk === null) chunk = this.#chunks.findLast(({ ids }) => ids.includes(id));
    return chunk ? chunk.start + chunk.ids.lastIndexOf(id) : -1;
  }

  slice(from: number, to: number): { nodes: Node[]; ids: number[] } {
    const found = { nodes: [] as Node[], ids: [] as number[] };
    for (let at = this.#chunkAt(from); (this.#chunks[at]?.start ?? to) < to; at++) {
      const { start, nodes, ids } = this.#chunks[at]!;
      const first = Math.max(from - start, 0);
      found.nodes.push(...nodes.slice(first, to - start));
      found.ids.push(...ids.slice(first, to - start));
    }
    return found;
  }

  /** Exchanges `count` items for others, and returns those that were there. */
  splice(start: number, count: number, items: Items<Node>): Items<Node> {
    const chunks = this.#chunks;
    const at = this.#chunkAt(start);
    const chunk = chunks[at]!;
    const { nodes, ids } = chunk;
    const offset = start - chunk.start;
    // What reaches past this chunk is handled by taking the next ones into it.
    while (offset + count > ids.length && at + 1 < chunks.length) {
      const next = chunks.splice(at + 1, 1)[0]!;
      nodes.push(...next.nodes);
      ids.push(...next.ids);
      this.#leave(next.ids);
      this.#enter(next.ids, chunk);
    }
    const removed = {
      nodes: splice(nodes, offset, count, items.nodes),
      ids: splice(ids, offset, count, items.ids),
    };
    this.#leave(removed.ids);
    this.#enter(items.ids, chunk);
    const growth = items.ids.length - removed.ids.length;
    for (let later = at + 1; later < chunks.length; later++) chunks[later]!.start += growth;
    if (ids.length > 2 * chunkSize) this.#split(at);
    else if (ids.length === 0 && chunks.length > 1) chunks.splice(at, 1);
    return removed;
  }

  #split(at: number): void {
    const chunk = this.#chunks[at]!;
    const parts = toChunks(chunk, chunk.start);
    splice(this.#chunks, at, 1, parts);
    this.#leave(chunk.ids);
    for (const part of parts) this.#enter(part.ids, part);
  }

  /** The chunk that holds an index. Past either end it is the nearest. */
  #chunkAt(index: number): number {
    const chunks = this.#chunks;
    return countWhile(chunks.length - 1, (at) => chunks[at + 1]!.start <= index);
  }

  #enter(ids: readonly number[], chunk: Chunk<Node>): void {
    const byId = this.#chunkById;
    if (byId) for (const id of ids) byId.set(id, byId.has(id) ? null : chunk);
  }

  #leave(ids: readonly number[]): void {
    const byId = this.#chunkById;
    if (byId) for (const id of ids) if (byId.get(id)) byId.delete(id);
  }
}

/** Chunks of about equal size, none above `chunkSize`. */
function toChunks<Node>({ nodes, ids }: Items<Node>, start: number): Chunk<Node>[] {
  const count = Math.ceil(ids.length / chunkSize) || 1;
  return Array.from({ length: count }, (_, at) => {
    const from = Math.floor((at * ids.length) / count);
    const to = Math.floor(((at + 1) * ids.length) / count);
    return { start: start + from, nodes: nodes.slice(from, to), ids: ids.slice(from, to) };
  });
}

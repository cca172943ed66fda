import type { Json } from "@daybook/core";
import { fingerprint, isList, ListBranch } from "@daybook/replica/internal";
import type { Author } from "../../writes/author.js";
import { move, requirePath } from "../../writes/compose.js";

interface Step {
  readonly path: Json[];
  write(): void;
}

/** More items than this go onto an array's end as one splice. */
const mostPushes = 100;

/**
 * The operations that make up a difference. They are gathered first and written afterwards, since
 * working them out reads the tree that they change. Each one's indexes count those before it as done.
 */
export class Plan {
  /** Set by a caller that knows which array items were put in, where a comparison could only guess. */
  isInserted: ((item: Json) => boolean) | undefined;
  readonly #author: Author;
  readonly #depth: number;
  readonly #steps: Step[] = [];
  readonly #required = new Set<string>();

  /** The first `depth` keys of its paths lead to a value that it must never create. */
  constructor(author: Author, depth = 0) {
    this.#author = author;
    this.#depth = depth;
  }

  /** Where it writes. */
  get paths(): Json[][] {
    return this.#steps.map(({ path }) => path);
  }

  write(): void {
    for (const step of this.#steps) step.write();
  }

  /** `set` creates its path, so alone it would bring back part of a record that someone deleted. */
  set(path: Json[], value: Json): void {
    this.#add(path, () => {
      if (!this.#isItem(path)) this.#require(path.slice(0, Math.max(this.#depth, path.length - 1)));
      this.#author.write({ op: "set", path, value });
    });
  }

  /** Makes the entry a conflict wherever this path is gone. An array's item is, by its id. */
  #require(path: Json[]): void {
    const text = JSON.stringify(path);
    if (this.#required.has(text) || this.#isItem(path)) return;
    this.#required.add(text);
    requirePath(this.#author, path);
  }

  delete(path: Json[]): void {
    this.#add(path, () => this.#author.write({ op: "delete", path }));
  }

  /** For a Map's key that is set again at the end. Another's edit of it must not be lost that way. */
  takeOut(path: Json[]): void {
    const author = this.#author;
    this.#add(path, () =>
      author.write({ op: "delete", path, expect: fingerprint(author.tree.read(path)) }),
    );
  }

  addMember(path: Json[], value: Json): void {
    this.#add(path, () => this.#author.write({ op: "push", path, value }));
  }

  removeMember(path: Json[], value: Json): void {
    this.#add(path, () => this.#author.write({ op: "pop", path, value }));
  }

  spliceText(path: Json[], start: number, removed: string, value: string): void {
    const count = removed.length;
    const expect = count > 0 ? fingerprint(removed) : undefined;
    this.#add(path, () => this.#author.write({ op: "splice", path, start, count, value, expect }));
  }

  removeItems(path: Json[], start: number, count: number): void {
    this.#add(path, () => {
      if (count === 1) return this.#author.write({ op: "delete", path: [...path, start] });
      const removes = this.#listAt(path).ids.slice(start, start + count);
      this.#author.write({ op: "splice", path, start, count, value: [], ids: [], removes });
    });
  }

  insertItems(path: Json[], start: number, items: readonly Json[]): void {
    const author = this.#author;
    this.#add(path, () => {
      const list = this.#listAt(path);
      if (start === list.size && items.length <= mostPushes) {
        for (const value of items)
          author.write({ op: "push", path, value, ids: [author.newItemId()] });
        return;
      }
      const ids = items.map(() => author.newItemId());
      const after = list.ids[start - 1];
      author.write({ op: "splice", path, start, count: 0, value: items, ids, after });
    });
  }

  moveItem(path: Json[], from: number, to: number): void {
    this.#add(path, () => move(this.#author, path, from, to));
  }

  #add(path: Json[], write: () => void): void {
    this.#steps.push({ path, write });
  }

  #isItem(path: Json[]): boolean {
    const parent = this.#author.tree.find(path.slice(0, -1));
    return parent instanceof ListBranch || isList(parent);
  }

  #listAt(path: Json[]): ListBranch {
    const { branch, key } = this.#author.tree.follow(path);
    return branch.open(key) as ListBranch;
  }
}

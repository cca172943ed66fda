import type { Json } from "@daybook/core";
import {
  isList,
  KeyedBranch,
  ListBranch,
  tagOf,
  type Superjson,
  type TreeNode,
} from "@daybook/replica/internal";
import type { Author } from "../author.js";
import type { Draft, Session } from "./draft.js";
import { LeafDraft } from "./leaf-draft.js";
import { ListDraft } from "./list-draft.js";
import { MapDraft } from "./map-draft.js";
import { ObjectDraft } from "./object-draft.js";
import { SetDraft } from "./set-draft.js";

/** Makes the drafts of one update, and ends them together. */
export class UpdateSession implements Session {
  readonly superjson: Superjson | undefined;
  /** Whether the function tried to change a container, even if to what it was. */
  wasWrittenTo = false;
  readonly #author: Author;
  readonly #drafts = new Map<unknown, Draft>();
  #isOver = false;

  constructor(author: Author) {
    this.#author = author;
    this.superjson = author.superjson;
  }

  open(node: TreeNode, path: Json[]): Draft {
    const draft = this.#create(node, path);
    if (typeof draft.value === "object") this.#drafts.set(draft.value, draft);
    return draft;
  }

  #create(node: TreeNode, path: Json[]): Draft {
    if (node instanceof ListBranch || isList(node)) return new ListDraft(this, node, path);
    const tag = node instanceof KeyedBranch ? node.tag : tagOf(node);
    if (tag === undefined || tag === "bare") return new ObjectDraft(this, node, path, !!tag);
    if (tag === "Map") return new MapDraft(this, node, path);
    return tag === "Set" ? new SetDraft(this, node, path) : new LeafDraft(this, node, path);
  }

  draftOf(value: unknown): Draft | undefined {
    return this.#drafts.get(value);
  }

  encode(value: unknown, path: readonly Json[]): Json {
    return this.#author.encode(value, path);
  }

  willChange(): void {
    if (this.#isOver) {
      throw new TypeError("This update is over, so its copy can no longer be changed.");
    }
    this.wasWrittenTo = true;
  }

  end(): void {
    this.#isOver = true;
    for (const draft of this.#drafts.values()) draft.detach();
  }
}

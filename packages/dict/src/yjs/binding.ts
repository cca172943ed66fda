import type { Json } from "@daybook/core";
import { messageOf, PathError, toBase64 } from "@daybook/replica/internal";
import * as Y from "yjs";
import type { Instance } from "../instance.js";
import { Compactor } from "./compactor.js";
import { DocWriter } from "./doc-writer.js";
import { StoredDoc } from "./stored-doc.js";
import { applyAll, deletedSize, difference, isEmpty, toBytes, waitingUpdates } from "./updates.js";

/**
 * Passes updates both ways between a `Y.Doc` and a path of a dict.
 *
 * Invariant: it writes only while the dict holds every edit that it has seen there. A dict can take
 * an edit back and a `Y.Doc` cannot, and later edits build on it. They wait until it is back.
 */
export class Binding {
  readonly #instance: Instance;
  readonly #ydoc: Y.Doc;
  readonly #stored: StoredDoc;
  readonly #writer: DocWriter;
  readonly #compactor: Compactor;
  /** How many of each binding's edits the `Y.Doc` has. */
  readonly #seen = new Map<string, number>();
  #unsaved: Uint8Array[] = [];
  #lastWaiting = "";
  #isWaitingForTransaction = false;
  #isStopped = false;
  #reported: string | undefined;
  readonly #unsubscribe: () => void;

  /** If it throws, neither the dict nor the document has changed. */
  constructor(instance: Instance, path: Json[], ydoc: Y.Doc) {
    const { author, announcer } = instance;
    const stored = new StoredDoc(author.tree, path);
    this.#instance = instance;
    this.#ydoc = ydoc;
    this.#stored = stored;
    this.#writer = new DocWriter(author, stored);
    this.#compactor = new Compactor(stored, this.#writer, ydoc);

    stored.catchUp(author.tree);
    stored.checkIntact();
    this.#storeWhatItHeld();
    // An item's index may change, and its path with it.
    const watched = stored.items ? path.slice(0, 1) : path;
    this.#unsubscribe = announcer.subscriptions.add(watched, this.#exchange);
    ydoc.on("update", this.#onUpdate);
    ydoc.on("afterTransaction", this.#onTransaction);
    ydoc.on("destroy", this.stop);
    if (author.isInTransaction) this.#read();
    this.#exchange();
  }

  readonly stop = (): void => {
    this.#isStopped = true;
    this.#unsubscribe();
    this.#ydoc.off("update", this.#onUpdate);
    this.#ydoc.off("afterTransaction", this.#onTransaction);
    this.#ydoc.off("destroy", this.stop);
  };

  #storeWhatItHeld(): void {
    const held = Y.encodeStateAsUpdate(this.#ydoc);
    if (isEmpty(held)) return;
    const stored = [...this.#stored.updates.values.values()].map(toBytes);
    const added = difference(held, stored);
    if (isEmpty(added)) return;
    this.#instance.checkWritable();
    this.#unsaved.push(added);
    if (!this.#instance.author.isInTransaction) this.#write();
  }

  readonly #onUpdate = (update: Uint8Array, origin: unknown): void => {
    if (origin === this) return;
    this.#unsaved.push(update);
    this.#exchange();
  };

  readonly #onTransaction = (transaction: Y.Transaction): void => {
    this.#compactor.noteDeletion(deletedSize(transaction));
    if (transaction.local || transaction.origin === this) return;
    // From another provider, out of order. If the dict brings what it waits for, it passes as the dict's.
    const waiting = Y.mergeUpdates(waitingUpdates(this.#ydoc));
    if (isEmpty(waiting) || toBase64(waiting) === this.#lastWaiting) return;
    this.#lastWaiting = toBase64(waiting);
    this.#onUpdate(waiting, transaction.origin);
  };

  /** It never throws, since that would break off an editor's own update. */
  readonly #exchange = (): void => {
    if (this.#isStopped && this.#unsaved.length === 0) return;
    if (this.#instance.author.isInTransaction) return this.#exchangeAfterTransaction();
    try {
      const isWhole = this.#read();
      const hasUnsaved = this.#unsaved.length > 0;
      if (!isWhole && (hasUnsaved || this.#stored.exists)) throw this.#lostError();
      // Writing wakes the subscription, which comes back here for the rest.
      if (hasUnsaved) return this.#write();
      this.#stored.checkIntact();
      if (isWhole && !this.#instance.closing) this.#compactor.compactIfDue();
      this.#reported = undefined;
    } catch (error) {
      if (this.#reported !== messageOf(error)) this.#instance.announcer.report(error);
      this.#reported = messageOf(error);
    }
  };

  /** A transaction may be rolled back or undone, which an edit of a `Y.Doc` must not share in. */
  #exchangeAfterTransaction(): void {
    if (this.#isWaitingForTransaction) return;
    this.#isWaitingForTransaction = true;
    const resume = () => {
      unsubscribe();
      this.#isWaitingForTransaction = false;
      this.#exchange();
    };
    // Subscribers hear of a commit at once, and nothing tells of a rollback.
    const unsubscribe = this.#instance.announcer.subscriptions.add([], resume);
    void Promise.resolve().then(resume);
  }

  /** Gives the `Y.Doc` the dict's news. Returns whether the dict holds all that it has seen. */
  #read(): boolean {
    const stored = this.#stored;
    const { edits, updates } = stored;
    const seen = this.#seen;
    stored.catchUp(this.#instance.author.tree);
    const isLost = (id: string) => (edits.values.get(id) ?? 0) < (seen.get(id) ?? 0);
    const isWhole = !stored.isGone && ![...edits.changed].some(isLost);
    const isSameDoc = isWhole || [...seen.keys()].some((id) => edits.values.has(id));
    if (!isSameDoc || this.#isStopped) return isWhole;

    for (const id of edits.changed) {
      if (isLost(id)) continue;
      seen.set(id, edits.values.get(id) ?? 0);
      edits.changed.delete(id);
    }
    const keys = [...updates.changed].filter((key) => !this.#writer.justWrote(key));
    updates.changed.clear();
    const news = keys.flatMap((key) => updates.values.get(key) ?? []).map(toBytes);
    applyAll(this.#ydoc, news, this);
    return isWhole;
  }

  #write(): void {
    this.#instance.checkWritable();
    const update = Y.mergeUpdates(this.#unsaved);
    this.#unsaved = [];
    this.#compactor.noteEdit();
    try {
      this.#writer.edit(update);
    } catch (error) {
      this.#unsaved = [update];
      throw error;
    }
  }

  #lostError(): PathError {
    return new PathError(
      this.#stored.path,
      "the Yjs document was removed or replaced, or an edit of it was rejected, so the Y.Doc's edits are not being stored. Bind that Y.Doc again to store all that it holds, or a new one to go on from what the dict has.",
    );
  }
}

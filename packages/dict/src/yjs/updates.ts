import { fromBase64 } from "@daybook/replica/internal";
import * as Y from "yjs";

/** An update with no items and no deletions is two zeros. */
const emptyLength = 2;

export function isEmpty(update: Uint8Array): boolean {
  return update.length <= emptyLength;
}

export function toBytes(text: string): Uint8Array {
  return fromBase64("Uint8Array", text) as Uint8Array;
}

/** As one transaction, so that an editor draws once. */
export function applyAll(ydoc: Y.Doc, updates: readonly Uint8Array[], origin?: unknown): void {
  const apply = () => updates.forEach((update) => Y.applyUpdate(ydoc, update));
  if (updates.length > 0) Y.transact(ydoc, apply, origin, false);
}

/**
 * Merges through a document, which joins neighbouring keystrokes and, with `gc`, drops deleted
 * content. `Y.mergeUpdates` does neither.
 */
export function merge(updates: readonly Uint8Array[], gc: boolean): Uint8Array {
  const ydoc = new Y.Doc({ gc });
  applyAll(ydoc, updates);
  return Y.encodeStateAsUpdate(ydoc);
}

/** What an update adds to others. `Y.diffUpdate` would repeat each of their deletions. */
export function difference(update: Uint8Array, others: readonly Uint8Array[]): Uint8Array {
  const ydoc = new Y.Doc({ gc: false });
  const added: Uint8Array[] = [];
  applyAll(ydoc, others);
  ydoc.on("update", (news) => added.push(news));
  Y.applyUpdate(ydoc, update);
  return Y.mergeUpdates([...added, ...waitingUpdates(ydoc)]);
}

/** What a document has received and cannot apply until a missing update comes. No event has it. */
export function waitingUpdates({ store }: Y.Doc): Uint8Array[] {
  const waiting = [store.pendingStructs?.update, store.pendingDs];
  return waiting.flatMap((update) => (update ? Y.convertUpdateFormatV2ToV1(update) : []));
}

/** How many bytes the items that a transaction deletes take. Ask before they are collected. */
export function deletedSize(transaction: Y.Transaction): number {
  if (transaction.deleteSet.clients.size === 0) return 0;
  const encoder = new Y.UpdateEncoderV1();
  Y.iterateDeletedStructs(transaction, transaction.deleteSet, (item) => item.write(encoder, 0));
  return encoder.toUint8Array().length;
}

// An update's key ends in a checksum of its base64, and so never stands for other content.
import { hashText, type TreeNode } from "@daybook/replica/internal";

export function editKey(binding: string, number: number, text: string): string {
  return `${binding}.${number}.${checksum(text)}`;
}

export function isEditKey(key: string): boolean {
  return key.includes(".");
}

/** By content alone, so that devices that compact the same updates at once leave one copy. */
export function compactionKey(text: string): string {
  return hashText(text).toString(36);
}

/** Yjs takes many a damaged update without complaint, and a `Y.Doc` cannot give one back. */
export function isIntact(node: TreeNode, key: string): boolean {
  return typeof node === "string" && key.endsWith(checksum(node));
}

function checksum(text: string): string {
  return compactionKey(text).slice(-5);
}

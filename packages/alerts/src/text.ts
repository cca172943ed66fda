import { truncate, type Json } from "@daybook/core";

/** Any data as a short text. What is missing is empty. */
export function spell(data: Json | undefined, limit: number): string {
  if (data === undefined || data === null) return "";
  return truncate(typeof data === "string" ? data : JSON.stringify(data), limit);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A 32-bit hash: FNV-1a, then MurmurHash3's last step, which spreads similar texts evenly. */
export function hashText(text: string, seed = 0x811c9dc5): number {
  let hash = seed;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** Fourteen letters and digits that stand for a list of texts. Stored groups depend on them. */
export function digestOf(parts: readonly string[]): string {
  const text = parts.join("\0");
  const halves = [hashText(text), hashText(text, 0x9e3779b9)];
  return halves.map((half) => half.toString(36).padStart(7, "0")).join("");
}

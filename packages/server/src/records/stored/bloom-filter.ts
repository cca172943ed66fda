// A set that may claim a text which it lacks, about once in a hundred, and never denies one.
// The hash and these numbers are part of the stored format.
const bitsPerText = 10;
const probes = 7;

/** The filter of these texts, in base64. */
export function encodeFilter(texts: ReadonlySet<string>): string {
  const bytes = new Uint8Array(Math.ceil((Math.max(texts.size, 1) * bitsPerText) / 8));
  for (const text of texts) {
    const hash = hashOf(text);
    for (let probe = 0; probe < probes; probe++) {
      const bit = bitOf(hash, probe, bytes.length);
      bytes[bit >>> 3]! |= 1 << (bit & 7);
    }
  }
  let binary = "";
  for (const byte of bytes) binary += String.fromCharCode(byte);
  return btoa(binary);
}

/** Gives the function that says whether a text may be in the filter. */
export function decodeFilter(encoded: string): (text: string) => boolean {
  const binary = atob(encoded);
  return (text) => {
    const hash = hashOf(text);
    for (let probe = 0; probe < probes; probe++) {
      const bit = bitOf(hash, probe, binary.length);
      if ((binary.charCodeAt(bit >>> 3) & (1 << (bit & 7))) === 0) return false;
    }
    return true;
  };
}

/** FNV-1a, over UTF-16 code units. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

/** Each probe mixes the hash anew, since ids that differ in one digit have related hashes. */
function bitOf(hash: number, probe: number, bytes: number): number {
  let mixed = hash + Math.imul(probe, 0x9e3779b9);
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return ((mixed ^ (mixed >>> 16)) >>> 0) % (bytes * 8);
}

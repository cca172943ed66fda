import { createSha256 } from "#sha256";

export function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Works a file's id out from its bytes, piece by piece. */
export class FileHash {
  readonly #hash = createSha256();

  update(bytes: Uint8Array): void {
    this.#hash.update(bytes);
  }

  /** It may be called once. */
  finish(): string {
    return `sha256-${hex(this.#hash.digest())}`;
  }
}

/** The id of bytes that are all at hand. */
export function idOf(bytes: Uint8Array): string {
  const hash = new FileHash();
  hash.update(bytes);
  return hash.finish();
}

/** Stands for any text in a store's key. */
export function keyHash(text: string, digits: number): string {
  // As JSON, since UTF-8 would make all lone surrogates alike.
  const bytes = new TextEncoder().encode(JSON.stringify(text));
  return hex(createSha256().update(bytes).digest()).slice(0, digits);
}

/** Lower case, since a file system may not tell cases apart. */
export function randomToken(): string {
  return hex(crypto.getRandomValues(new Uint8Array(8)));
}

const initialCapacity = 1024;
/** A buffer that one huge line has stretched past this is let go. */
const maxIdleCapacity = 1024 * 1024;
const encoder = /* @__PURE__ */ new TextEncoder();

/** UTF-8 that grows at its end. To write to `bytes` directly, `reserve` first and then set `length`. */
export class ByteBuffer {
  /** Kept at hand, since asking `bytes` for it is a call into the runtime. */
  memory = new ArrayBuffer(initialCapacity);
  bytes = new Uint8Array(this.memory);
  view = new DataView(this.memory);
  length = 0;

  /** Makes room for this many more bytes, and returns the array to write them to. */
  reserve(count: number): Uint8Array {
    if (this.length + count > this.bytes.length) this.#resize(2 * (this.length + count));
    return this.bytes;
  }

  addByte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  addBytes(bytes: Uint8Array): void {
    this.reserve(bytes.length).set(bytes, this.length);
    this.length += bytes.length;
  }

  /** For a few characters, where a loop is quicker than a call into the runtime. */
  addAscii(text: string): void {
    const bytes = this.reserve(text.length);
    let end = this.length;
    for (let index = 0; index < text.length; index++) bytes[end++] = text.charCodeAt(index);
    this.length = end;
  }

  addText(text: string): void {
    const free = this.reserve(3 * text.length).subarray(this.length);
    this.length += encoder.encodeInto(text, free).written;
  }

  /** A copy of the bytes from `start` on. */
  copyFrom(start: number): Uint8Array {
    return this.bytes.slice(start, this.length);
  }

  removeFirst(count: number): void {
    if (count < this.length) this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
    if (this.length === 0 && this.bytes.length > maxIdleCapacity) this.#resize(initialCapacity);
  }

  #resize(capacity: number): void {
    const kept = this.bytes.subarray(0, this.length);
    this.memory = new ArrayBuffer(capacity);
    this.bytes = new Uint8Array(this.memory);
    this.view = new DataView(this.memory);
    this.bytes.set(kept);
  }
}

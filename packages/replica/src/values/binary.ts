const viewName = /^((Big)?(Int|Uint|Float)\d+(Clamped)?Array|DataView)$/;

/** The bytes of a buffer, or of the part of one that a view covers. */
export function bytesOf(value: ArrayBuffer | ArrayBufferView): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}

export function toBase64(bytes: Uint8Array): string {
  let text = "";
  // In slices, since a call takes only so many arguments.
  for (let start = 0; start < bytes.length; start += 8192) {
    text += String.fromCharCode.apply(null, bytes.subarray(start, start + 8192) as never);
  }
  return btoa(text);
}

/** A buffer or view of the named type, or undefined if this runtime has no such type. */
export function fromBase64(type: string, base64: string): object | undefined {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  if (type === "ArrayBuffer") return bytes.buffer;
  const globals = globalThis as unknown as Record<string, typeof Uint8Array | undefined>;
  if (type === "Buffer") return globals.Buffer?.from(bytes) ?? bytes;
  const View = viewName.test(type) ? globals[type] : undefined;
  return View && new View(bytes.buffer);
}

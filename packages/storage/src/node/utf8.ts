import { newline } from "./line-file.js";

/** The text and a line break. */
export function encodeLine(text: string): Buffer {
  const length = Buffer.byteLength(text);
  const bytes = Buffer.allocUnsafe(length + 1);
  bytes.write(text);
  bytes[length] = newline;
  return bytes;
}

let reused: Buffer | undefined;

/**
 * The same for many lines, in pieces that are each valid only until the next. Reusing one buffer
 * spares a large batch the fresh memory, which costs more than the encoding does.
 */
export function* encodeLines(lines: readonly string[]): Generator<Buffer> {
  reused ??= Buffer.allocUnsafeSlow(256 * 1024);
  const buffer = reused;
  let filled = 0;
  for (const line of lines) {
    const mostBytes = line.length * 3 + 1;
    if (filled > 0 && filled + mostBytes > buffer.length) {
      yield buffer.subarray(0, filled);
      filled = 0;
    }
    if (mostBytes > buffer.length) yield encodeLine(line);
    else {
      filled += buffer.write(line, filled);
      filled = buffer.writeUInt8(newline, filled);
    }
  }
  if (filled > 0) yield buffer.subarray(0, filled);
}

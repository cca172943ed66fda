// ASCII is the same in Latin-1, which Node converts several times faster than UTF-8.
import { isAscii } from "node:buffer";
import { newline } from "./line-file.js";

export function decode(bytes: Buffer): string {
  return bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
}

/** The text and a line break. */
export function encodeLine(text: string): Buffer {
  const length = Buffer.byteLength(text);
  const bytes = Buffer.allocUnsafe(length + 1);
  bytes.write(text, length === text.length ? "latin1" : "utf8");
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

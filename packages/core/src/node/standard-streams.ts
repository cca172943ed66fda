// Standard output and standard error, as places to write lines to.
import { fstatSync } from "node:fs";
import type { Formatter } from "../formats/formatter.js";
import { encoderFor } from "../formats/json.js";
import type { BuiltInHandler, HandlerOptions } from "../handler.js";
import type { ConsoleHandlerOptions } from "../handlers/console-options.js";
import { handlerBasics } from "../handlers/options.js";
import { reportError } from "../loggers/report.js";
import { BackgroundWriter, type ImpatientOutput } from "./background-writer.js";
import { writeIfRoom, writeWaiting, type Output } from "./descriptor.js";
import { outputHandler } from "./output-handler.js";

export type StandardName = "stdout" | "stderr";

/** A full pipe or socket takes all of a write up to this size, or none of it. */
const atomicSize = { pipe: 4096, socket: 32 * 1024 };

/** Unless buffered, each line is written at once, and keeps its place among `console.log`'s. */
export function standardHandler(
  name: StandardName,
  formatter: Formatter,
  options: HandlerOptions & Pick<ConsoleHandlerOptions, "buffered" | "maxBacklog">,
): BuiltInHandler {
  if (!options.buffered) {
    return outputHandler(waitingOutput(name), { ...options, formatter, name, buffered: false });
  }
  const writer = new BackgroundWriter(impatientOutput(name), {
    name,
    encoder: encoderFor(formatter),
    maxBacklog: options.maxBacklog ?? 16 * 1024 * 1024,
    report: (error) => reportError(error, handler),
  });
  const handler: BuiltInHandler = {
    ...handlerBasics(options, formatter),
    handle: (record) => writer.write(record),
    flush: () => writer.flush(),
    close: () => writer.close(),
  };
  return handler;
}

/**
 * The descriptor to write to, since the stream itself would lose what it has queued on
 * `process.exit()`. But a worker's has none, and process managers and test runners collect output
 * by replacing `write`.
 */
function descriptorOf(stream: NodeJS.WriteStream & { fd?: number }): number | undefined {
  return Object.hasOwn(stream, "write") ? undefined : stream.fd;
}

function writeToStream(stream: NodeJS.WriteStream, bytes: Buffer): number {
  stream.write(bytes.toString());
  return bytes.length;
}

function waitingOutput(name: StandardName): Output {
  return {
    write(bytes) {
      const stream = process[name];
      const descriptor = descriptorOf(stream);
      return descriptor === undefined
        ? writeToStream(stream, bytes)
        : writeWaiting(descriptor, bytes);
    },
  };
}

/** Node makes a pipe or a socket non-blocking when it makes the stream for it. */
function impatientOutput(name: StandardName): ImpatientOutput {
  let pieceSize: number | undefined;
  return {
    write(bytes, isLastChance) {
      const stream = process[name];
      // What the stream has queued may end in the middle of a line.
      if (stream.writableLength > 0 && !isLastChance) return 0;
      const descriptor = descriptorOf(stream);
      if (descriptor === undefined) return writeToStream(stream, bytes);
      pieceSize ??= pieceSizeFor(descriptor);
      return writeIfRoom(descriptor, firstLines(bytes, pieceSize));
    },
  };
}

/** Half a line, left in a full pipe, would be joined by whatever else is written to that pipe. */
function pieceSizeFor(descriptor: number): number {
  const stats = fstatSync(descriptor);
  if (stats.isFIFO()) return atomicSize.pipe;
  return stats.isSocket() ? atomicSize.socket : Infinity;
}

/** As many whole lines as fit the size, and at least one. */
function firstLines(bytes: Buffer, size: number): Buffer {
  if (bytes.length <= size) return bytes;
  const end = bytes.lastIndexOf("\n", size - 1);
  return bytes.subarray(0, (end >= 0 ? end : bytes.indexOf("\n")) + 1);
}

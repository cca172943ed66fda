import type { FormatOptions, Formatter } from "../formats/formatter.js";
import { jsonFormatter } from "../formats/json.js";
import { chooseFormatter, textFormatter } from "../formats/text.js";
import type { BuiltInHandler, HandlerOptions } from "../handler.js";
import type { Color } from "../handlers/console-options.js";
import { handlerBasics } from "../handlers/options.js";
import { LostLinesError, reportError } from "../loggers/report.js";
import { checkOptions } from "./check-options.js";
import { paint } from "./colors.js";
import { writeWaiting } from "./descriptor.js";
import { outputHandler } from "./output-handler.js";
import { standardHandler } from "./standard-streams.js";

/** The part of a Node Writable that the handler uses. */
export interface TextStream {
  write(text: string, done?: (error?: Error | null) => void): unknown;
  readonly writableLength?: number;
  on?(event: "error", listener: (error: Error) => void): unknown;
  off?(event: "error", listener: (error: Error) => void): unknown;
}

export interface StreamHandlerOptions extends HandlerOptions, FormatOptions {
  /** How much a stalled stream may hold before lines are dropped and counted: 64 MiB by default. */
  readonly maxBacklog?: number;
  /** Colours lines by level: `true`, or colours by level name. The default format is then text. */
  readonly colors?: boolean | Readonly<Record<string, Color>>;
}

/**
 * Writes records to a stream or a file descriptor, as JSON lines unless told otherwise, and never
 * ends it. Standard output, standard error and descriptors make the caller wait, and lose nothing.
 */
export function streamHandler(
  stream: TextStream | number,
  options: StreamHandlerOptions = {},
): BuiltInHandler {
  checkOptions("streamHandler", options, ["maxBacklog", "colors"]);
  const { colors } = options;
  const plain = chooseFormatter(options) ?? (colors ? textFormatter() : jsonFormatter());
  const formatter = colors ? paint(plain, colors) : plain;
  if (typeof stream === "number") {
    const output = { write: (bytes: Buffer) => writeWaiting(stream, bytes) };
    return outputHandler(output, {
      ...options,
      formatter,
      name: `descriptor ${stream}`,
      buffered: true,
    });
  }
  if (typeof stream?.write !== "function") {
    throw new TypeError("streamHandler needs a writable stream or a file descriptor.");
  }
  const name = (["stdout", "stderr"] as const).find((name) => stream === process[name]);
  return name
    ? standardHandler(name, formatter, options)
    : writableHandler(stream, formatter, options);
}

function writableHandler(
  stream: TextStream,
  formatter: Formatter,
  options: StreamHandlerOptions,
): BuiltInHandler {
  const { maxBacklog = 64 * 1024 * 1024 } = options;
  // Only a real stream can be trusted to call back.
  const callsBack = stream.writableLength !== undefined;
  const waiting: { readonly until: number; readonly resolve: () => void }[] = [];
  let started = 0;
  let finished = 0;
  let dropped = 0;
  let failure: Error | undefined;

  function fail(error: Error): void {
    if (!failure) reportError(error, handler);
    failure ??= error;
  }

  function afterWrite(error?: Error | null): void {
    if (error) fail(error);
    finished++;
    while (waiting[0] && waiting[0].until <= finished) waiting.shift()!.resolve();
    if (error || finished < started) return;
    failure = undefined;
    if (dropped > 0) reportError(new LostLinesError(dropped, "a stream was stalled"), handler);
    dropped = 0;
  }

  const flush = () =>
    new Promise<void>((resolve) => {
      if (finished < started) waiting.push({ until: started, resolve });
      else resolve();
    });

  const handler: BuiltInHandler & { save(): Promise<void> } = {
    ...handlerBasics(options, formatter),
    open() {
      stream.off?.("error", fail);
      stream.on?.("error", fail);
    },
    handle(record) {
      if ((stream.writableLength ?? 0) > maxBacklog) {
        dropped++;
        return fail(new Error("A stream is stalled, so its log lines are being dropped."));
      }
      stream.write(`${formatter(record)}\n`, callsBack ? afterWrite : undefined);
      if (callsBack) started++;
    },
    flush,
    // For a collector, which must not acknowledge what a failed stream has thrown away.
    async save() {
      await flush();
      if (failure) throw failure;
    },
    async close() {
      await flush();
      // A stream that has failed may have yet to emit the error, which is fatal with no listener.
      if (!failure) stream.off?.("error", fail);
    },
  };
  return handler;
}

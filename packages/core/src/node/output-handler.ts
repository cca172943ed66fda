import type { Formatter } from "../formats/formatter.js";
import { encoderFor } from "../formats/json.js";
import type { BuiltInHandler, Handler, HandlerOptions } from "../handler.js";
import { handlerBasics } from "../handlers/options.js";
import { reportError } from "../loggers/report.js";
import type { Output } from "./descriptor.js";
import { LineWriter } from "./line-writer.js";

/** A handler that writes a line to an output for each record. */
export function outputHandler(
  output: Output,
  options: HandlerOptions & {
    readonly name: string;
    readonly formatter: Formatter;
    readonly buffered: boolean;
  },
): BuiltInHandler & { flush(): Promise<void> } {
  const { name, formatter, buffered } = options;
  const writer = new LineWriter(output, {
    name,
    encoder: encoderFor(formatter),
    buffered,
    report: (error) => reportError(error, handler),
  });
  const handler = {
    ...handlerBasics(options, formatter),
    open: () => writer.open(),
    handle: (record) => writer.write(record),
    flush: () => new Promise<void>((resolve) => resolve(writer.flush())),
    close: () => writer.close(),
  } satisfies Handler;
  return handler;
}

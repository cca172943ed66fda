import type { FormatOptions } from "../formats/formatter.js";
import type { HandlerOptions } from "../handler.js";
import type { Level } from "../records/levels.js";

export type Color =
  "black" | "red" | "green" | "yellow" | "blue" | "magenta" | "cyan" | "white" | "gray" | "none";

export interface ConsoleHandlerOptions extends HandlerOptions, FormatOptions {
  /**
   * On Node: colours by level name, laid over the default ones, or a boolean to force them on or
   * off. Unless forced, they are off when the output is not a terminal or NO_COLOR is set.
   */
  readonly colors?: boolean | Readonly<Record<string, Color>>;
  /** On Node: sends everything, or this level and above, to standard error. */
  readonly stderr?: boolean | Level;
  /** On Node: writes in batches, and never waits for a slow reader. The rest is written at exit. */
  readonly buffered?: boolean;
  /** If buffered: the bytes that may wait before lines are dropped and counted, 16 MiB by default. */
  readonly maxBacklog?: number;
}

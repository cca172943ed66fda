import { dispatch } from "../loggers/dispatch.js";
import type { BuiltInHandler, Handler, HandlerOptions } from "../handler.js";
import { findLevel, resolveLevel, type Level } from "../records/levels.js";
import type { LogRecord } from "../records/record.js";
import { handlerBasics } from "./options.js";
import { Ring } from "./ring.js";

export interface BufferingHandlerOptions extends HandlerOptions {
  /** The level that releases what is held: error by default. */
  readonly trigger?: Level;
  /** Records below this level are held, and the others pass at once: info by default. */
  readonly holdBelow?: Level;
  /** How many of the newest records to hold: 100 by default. */
  readonly maxRecords?: number;
}

/**
 * Holds recent debug and trace records, and gives them to `target` only when an error follows. The
 * logger's level must let them through. `flush` does not release them.
 */
export function bufferingHandler(
  target: Handler,
  options: BufferingHandlerOptions = {},
): BuiltInHandler {
  const trigger = resolveLevel(options.trigger ?? "error");
  const holdBelow = Math.min(resolveLevel(options.holdBelow ?? "info"), trigger);
  resolveLevel(target.level ?? 0);
  const held = new Ring<LogRecord>(options.maxRecords ?? 100);
  // A collector asks a network handler to save to its outbox, where a flush would wait for delivery.
  const { save } = target as { save?: () => Promise<void> };
  return {
    ...(save && { save: save.bind(target) }),
    ...handlerBasics({ needsStack: target.needsStack, ...options }),
    handle(record) {
      if (record.levelnum < holdBelow) return held.add(record);
      // Read each time, since the target's level may be changed.
      const level = findLevel(target.level) ?? 0;
      const routes = [{ handler: target, level, threshold: target.observe ? 0 : level }];
      if (record.levelnum >= trigger) {
        for (const earlier of held.toArray()) dispatch(earlier, routes);
        held.clear();
      }
      dispatch(record, routes);
    },
    open: target.open?.bind(target),
    flush: target.flush?.bind(target),
    close: target.close?.bind(target),
    read: target.read?.bind(target),
    scan: target.scan?.bind(target),
  };
}

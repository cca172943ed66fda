import type { Handler } from "../handler.js";
import { loggerOf, type Logger } from "./logger.js";
import { getRegistry } from "./registry.js";
import { getPlan } from "./routing.js";

/**
 * The logger of that dotted name in `top`'s namespace, or else the nearest one above it that exists,
 * or else `top`; and the handlers that its records may reach. It makes no new loggers, which are
 * kept for ever, so the name may come from outside.
 */
export function nearestLogger(top: Logger, name: string): { logger: Logger; handlers: Handler[] } {
  for (const { nodes } of getRegistry().trees.values()) {
    const topNode = nodes.get(top.name);
    if (topNode?.logger !== top) continue;
    let end = name.length;
    while (end > 0 && !nodes.has(name.slice(0, end))) end = name.lastIndexOf(".", end - 1);
    const node = end > 0 ? nodes.get(name.slice(0, end))! : topNode;
    const handlers = getPlan(node).routes.map(({ handler }) => handler);
    return { logger: loggerOf(node), handlers };
  }
  return { logger: top, handlers: [] };
}

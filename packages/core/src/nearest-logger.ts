import { Logger } from "./logger.js";
import { getRegistry } from "./registry.js";

/**
 * The logger of that dotted name in `ancestor`'s namespace, or else the nearest one above it that
 * exists. It makes no new loggers, which are kept for ever, so the name may come from outside.
 */
export function nearestLogger(ancestor: Logger, name: string): Logger {
  for (const { nodes } of getRegistry().trees.values()) {
    if (nodes.get(ancestor.name)?.logger !== ancestor) continue;
    for (let end = name.length; end > 0; end = name.lastIndexOf(".", end - 1)) {
      const node = nodes.get(name.slice(0, end));
      if (node) return (node.logger ??= new Logger(node));
    }
  }
  return ancestor;
}

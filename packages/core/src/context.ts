import { createContextStore } from "#platform";
import { bindTags } from "./emit.js";
import { getRegistry } from "./registry.js";

/**
 * Adds the tags to every record that is logged while `callback` runs, and returns its result. On
 * Node that includes the asynchronous work that it starts; elsewhere it ends at the first `await`.
 */
export function withContext<Result>(tags: object, callback: () => Result): Result {
  if (typeof callback !== "function")
    throw new TypeError("withContext takes tags, and then a function.");
  const context = (getRegistry().context ??= createContextStore());
  return context.run(bindTags(context.getStore(), tags), callback);
}

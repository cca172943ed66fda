import type { TriedEntry } from "@daybook/dict";
import type { DictRules } from "../../options.js";

/** Why the dict's rules reject an entry, if they do. */
export function judge(
  tried: TriedEntry,
  dict: string,
  { schema, validate }: DictRules,
): string | undefined {
  let verdict: unknown;
  try {
    if (schema) tried.check(schema);
    // An entry that does not apply is still shown in everyone's history, so it is judged too.
    verdict = validate?.(tried.describe(), {
      dict,
      version: tried.version,
      get: tried.get,
      before: tried.before,
    });
  } catch (error) {
    verdict = error instanceof Error ? error.message : String(error);
  }
  if (verdict instanceof Promise) {
    verdict.catch(() => {});
    throw new TypeError(`The validate function of dict "${dict}" must be synchronous.`);
  }
  if (verdict !== false && typeof verdict !== "string") return undefined;
  return verdict || "The server's validate function refused it.";
}

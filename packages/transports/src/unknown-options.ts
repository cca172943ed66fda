import { reportError } from "@daybook/core";

/**
 * Plain JavaScript has no compiler to catch a misspelt option. This reports and does not throw,
 * since a program is better off with a handler that lacks one option than with none.
 */
export function reportUnknownOptions(owner: string, options: object, known: readonly string[]) {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !known.includes(name)) {
      reportError(new TypeError(`${owner} has no option "${name}". It has ${known.join(", ")}.`));
    }
  }
}

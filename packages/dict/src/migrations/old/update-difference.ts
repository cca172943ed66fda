import type { Json } from "@daybook/core";
import type { Author } from "../../writes/author.js";
import { planDifference } from "./difference.js";
import { Plan } from "./plan.js";

/**
 * Writes the smallest operations that turn `before`, which the tree holds at `path`, into `after`,
 * as one entry. Undefined stands for no value.
 */
export function writeDifference(
  author: Author,
  path: readonly Json[],
  before: Json | undefined,
  after: Json | undefined,
  isInserted?: (item: Json) => boolean,
): void {
  const plan = new Plan(author);
  plan.isInserted = isInserted;
  planDifference(plan, [...path], before, after);
  author.transact(() => plan.write());
}

import { checkKeys } from "@daybook/core";

type Sortable = number | bigint | string | boolean | Date | null | undefined;

/** Which children of a container to select. Its functions must depend on their arguments alone. */
export interface SelectQuery<Key = unknown, Value = unknown> {
  /** By default, all. */
  where?(value: Value, key: Key): unknown;
  /** What to sort by; an array sorts by one thing and then the next. By default, the container's order. */
  orderBy?(value: Value, key: Key): Sortable | readonly Sortable[];
  /** How to compare the texts that `orderBy` gives. By default, by their UTF-16 code units. */
  readonly collator?: Pick<Intl.Collator, "compare">;
  readonly descending?: boolean;
  /** How many matches come before the page. */
  readonly offset?: number;
  readonly limit?: number;
}

export function checkQuery(query: SelectQuery): void {
  checkKeys(query, ["where", "orderBy", "collator", "descending", "offset", "limit"], "select");
  for (const name of ["where", "orderBy"] as const) {
    if (query[name] !== undefined && typeof query[name] !== "function") {
      throw new TypeError(`select's ${name} must be a function, such as (task) => task.due.`);
    }
  }
  const { collator, descending = false, offset = 0, limit = Infinity } = query;
  if (collator !== undefined && typeof collator?.compare !== "function") {
    throw new TypeError(`select's collator must be a collator, such as new Intl.Collator("en").`);
  }
  if (typeof descending !== "boolean")
    throw new TypeError("select's descending must be true or false.");
  checkCount("offset", offset);
  if (limit !== Infinity) checkCount("limit", limit);
}

function checkCount(name: string, count: number): void {
  if (Number.isInteger(count) && count >= 0) return;
  throw new TypeError(`select's ${name} must be a whole number, 0 or more.`);
}

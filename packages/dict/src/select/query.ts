import { checkKeys } from "@daybook/core";

type Sortable = number | bigint | string | boolean | Date | null | undefined;

/** Which children of a container to select. Its functions must depend on their arguments alone. */
export interface SelectQuery<Key = unknown, Value = unknown> {
  /** By default, all. */
  where?(value: Value, key: Key): unknown;
  /** What to sort by; an array sorts by one thing and then the next. By default, the container's order. */
  orderBy?(value: Value, key: Key): Sortable | readonly Sortable[];
  readonly descending?: boolean;
  readonly limit?: number;
}

export function checkQuery(query: SelectQuery): void {
  checkKeys(query, ["where", "orderBy", "descending", "limit"], "select");
  for (const name of ["where", "orderBy"] as const) {
    if (query[name] !== undefined && typeof query[name] !== "function") {
      throw new TypeError(`select's ${name} must be a function, such as (task) => task.due.`);
    }
  }
  const { descending = false, limit = Infinity } = query;
  if (typeof descending !== "boolean")
    throw new TypeError("select's descending must be true or false.");
  if (limit !== Infinity && !(Number.isInteger(limit) && limit >= 0)) {
    throw new TypeError("select's limit must be a whole number, 0 or more.");
  }
}

// What `orderBy` returns, as something that cannot change and has a total order.

/** Undefined for what has no place in an order, which comes last in either direction. */
export type Rank = number | bigint | string | undefined | readonly Rank[];

export function toRank(value: unknown): Rank {
  if (value === null || value === undefined) return undefined;
  if (Array.isArray(value)) return value.map(toRank);
  const primitive: unknown = typeof value === "object" ? value.valueOf() : value;
  switch (typeof primitive) {
    case "string":
    case "bigint":
      return primitive;
    case "boolean":
      return Number(primitive);
    case "number":
      return Number.isNaN(primitive) ? undefined : primitive;
    default:
      throw new TypeError(
        "orderBy must return a number, text, a boolean, a Date or an array of them.",
      );
  }
}

/** `direction` is 1 for rising order, and -1 for falling. */
export function compareRanks(
  left: Rank,
  right: Rank,
  direction: number,
  collator?: Pick<Intl.Collator, "compare">,
): number {
  if (left === right) return 0;
  if (left === undefined || right === undefined) return left === undefined ? 1 : -1;
  const kinds = kindOf(left) - kindOf(right);
  if (kinds !== 0) return kinds * direction;
  if (collator && typeof left === "string")
    return collator.compare(left, right as string) * direction;
  if (typeof left !== "object") return (Number(left > right) - Number(left < right)) * direction;
  const others = right as readonly Rank[];
  for (let index = 0; index < Math.min(left.length, others.length); index++) {
    const order = compareRanks(left[index], others[index], direction, collator);
    if (order !== 0) return order;
  }
  return (left.length - others.length) * direction;
}

function kindOf(rank: Rank): number {
  if (typeof rank === "object") return 2;
  return typeof rank === "string" ? 1 : 0;
}

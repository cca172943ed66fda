const unitMilliseconds: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
};

/**
 * The milliseconds in a text such as `"500ms"`, `"1.5d"` or `"1h 30m"`, or undefined if it is no
 * duration. A bare number is none, since options differ on what it counts. Nor is `3M`, which could
 * mean months.
 */
export function parseDuration(text: string): number | undefined {
  let sum: number | undefined;
  const part = /\s*(\d+(?:\.\d+)?) ?(ms|[smhdwSHDW])/gy;
  const rest = text.replace(part, (_part, amount: string, unit: string) => {
    sum = (sum ?? 0) + Number(amount) * unitMilliseconds[unit.toLowerCase()]!;
    return "";
  });
  return rest.trim() === "" ? sum : undefined;
}

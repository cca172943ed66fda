/** Such as `2025-03-01 12:00:04.120`. */
export function localTime(time: Date): string {
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return shifted.toJSON()?.replace("T", " ").slice(0, -1) ?? "invalid time";
}

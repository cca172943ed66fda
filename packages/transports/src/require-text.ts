/** Catches an unset environment variable at start-up. The value may be secret, so is not shown. */
export function requireText(value: unknown, owner: string, option: string): string {
  if (typeof value === "string" && value.trim()) return value;
  throw new TypeError(`${owner} needs \`${option}\`, as a non-empty string.`);
}

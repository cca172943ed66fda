/**
 * Writes each UTF-16 unit that `unsafe` matches as `%` and four digits. That keeps all texts apart,
 * lone surrogates too, and a prefix stays a prefix. The pattern must match `%`.
 */
export function escapeUnits(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function unescapeUnits(text: string): string {
  return text.replace(/%(.{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

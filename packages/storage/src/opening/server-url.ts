export const encodingAdvice = "In a password, percent-encode @ / ? # and %, as in %40 for @.";

/**
 * A database's URL, if it is well formed. A reserved character in a password moves the rest of it to
 * the host or the database's name, which messages show. So a URL counts only if no password can be
 * out of its place.
 */
export function parseServerUrl(text: string, schemes: readonly string[]): URL | undefined {
  const [, scheme = "", afterHost = ""] = /^(\w+):\/\/[^/?#]*(.*)$/s.exec(text) ?? [];
  if (!schemes.includes(scheme.toLowerCase()) || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  const hasStrayPassword =
    /[@#]/.test(afterHost) ||
    (url.host + url.pathname).includes("=") ||
    [...url.searchParams.values()].some((value) => /password=/i.test(value));
  return hasStrayPassword ? undefined : url;
}

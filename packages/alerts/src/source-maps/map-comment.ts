// The comment by which a script holds its map, or says where it is.

const annotation =
  /\/\/[#@]\s*sourceMappingURL=([^\s"'`]+)|\/\*[#@]\s*sourceMappingURL=([^\s"'`*]+)\s*\*\//g;
const comments = /\/\/.*|\/\*[^]*?\*\//g;

export type MapLink =
  | { readonly inline: string; readonly path?: undefined }
  | { readonly inline?: undefined; readonly path: string };

/**
 * The text of a script's inline map, or the path of its map from the script's folder. Only other
 * comments may follow the one that says so. A map at a URL of its own counts as none.
 */
export function readMapComment(script: string): MapLink | undefined {
  const last = [...script.matchAll(annotation)].at(-1);
  if (
    !last ||
    script
      .slice(last.index + last[0].length)
      .replace(comments, "")
      .trim()
  )
    return undefined;
  const address = (last[1] ?? last[2])!;
  const [heading, base64] = /^data:[^,]*?(;base64)?,/i.exec(address) ?? [];
  if (heading) {
    const data = address.slice(heading.length);
    return { inline: base64 ? Buffer.from(data, "base64").toString() : unescaped(data) };
  }
  if (/^([a-z][a-z\d+.-]*:|\/\/)/i.test(address)) return undefined;
  return { path: unescaped(address.split("?", 1)[0]!) };
}

/** Bundlers do not all escape a file's name, which may then hold a bare `%`. */
function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

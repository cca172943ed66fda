/**
 * Gives the source map of a script, as JSON text or parsed, or nothing if it has none. `path` is
 * that of the script's URL, such as `assets/index-DJLYiFBs.js`. Both arguments come from a client,
 * but neither holds `..`, and the release holds no slash.
 */
export type SourceMapLoader = (
  path: string,
  release: string | undefined,
) => string | object | null | undefined | Promise<string | object | null | undefined>;

/** A map that has been found, and perhaps not yet read. */
export interface FoundMap {
  /** For reports. */
  readonly name: string;
  /** The same for as long as the map is, by whatever path and release it was asked for. */
  readonly version: string;
  readonly read: () => ReturnType<SourceMapLoader>;
}

export type MapFinder = (
  path: string,
  release: string | undefined,
) => Promise<FoundMap | undefined>;

/** In bytes of a file, or characters of a text. */
export const maxMapSize = 64 * 2 ** 20;

/** A function cannot say that its answer has changed, so it is asked again this often. */
const loaderInterval = 600_000;

export function findWithLoader(load: SourceMapLoader): MapFinder {
  return (path, release) =>
    Promise.resolve({
      name: path,
      version: JSON.stringify([path, release, Math.floor(Date.now() / loaderInterval)]),
      read: () => load(path, release),
    });
}

/** Whether a name that a client gave can only mean an entry of the folder that it is joined to. */
export function isPlainName(name: string): boolean {
  return /^[^/\\:\p{Cc}]{1,255}$/u.test(name) && !/^[. ]+$/.test(name);
}

/** The path of a frame's URL or file, without its first slash, if it is safe to look up. */
export function scriptPath(file: string): string | undefined {
  try {
    const url = new URL(file, "file:///");
    if (/^(node|blob|data|[a-z-]+-extension|webkit-masked-url):$/.test(url.protocol)) return;
    const names = url.pathname.split("/").filter(Boolean).map(decodeURIComponent);
    return names.length > 0 && names.every(isPlainName) ? names.join("/") : undefined;
  } catch {
    return undefined;
  }
}

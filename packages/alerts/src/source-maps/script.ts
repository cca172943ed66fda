// From the file that a frame names to the paths that its script may have in a build's folder.
import { isHashedPath } from "../faults/hashed-names.js";

/** As a record's tags name it. Each is empty if the record does not say. */
export interface Build {
  readonly app: string;
  readonly release: string;
}

export interface Script extends Build {
  /** That of its URL or file, with no drive and no first slash. Each name in it is plain. */
  readonly path: string;
  /** Whether it is a file on the sender's disk, as under Node or Electron. */
  readonly isLocal: boolean;
}

const maxDroppedFolders = 3;
const maxLocalDepth = 10;
const absolutePath = /^([a-z]:[/\\]|\\\\|\/(?!\/))/i;
const withoutMaps = /^(node|blob|data|[a-z-]+-extension|webkit-masked-url):$/;

/** Whether a name that a client gave can only mean an entry of the folder that it is joined to. */
export function isPlainName(name: string): boolean {
  return /^[^/\\:\p{Cc}]{1,255}$/u.test(name) && !/^[. ]+$/.test(name);
}

export function isScriptName(path: string): boolean {
  return /\.[cm]?js$/.test(path);
}

/** The script of a frame's URL or file, if it is safe to look up. */
export function readScript(file: string, { app, release }: Build): Script | undefined {
  const isPath = absolutePath.test(file);
  const isLocal = isPath || /^file:/i.test(file);
  // In a path, `%` and `#` stand for themselves.
  const names = (isPath ? file.replace(/\?.*/, "").split(/[/\\]/) : namesInUrl(file)).filter(
    Boolean,
  );
  if (isLocal && /^[a-z]:$/i.test(names[0] ?? "")) names.shift();
  // The folders above a build may have any name, such as a time with its colons.
  const usable = names.slice(names.findLastIndex((name) => !isPlainName(name)) + 1);
  if (usable.length === 0 || (!isLocal && usable.length < names.length)) return undefined;
  return { app, release, path: usable.join("/"), isLocal };
}

function namesInUrl(file: string): string[] {
  try {
    const { protocol, pathname } = new URL(file, "file:///");
    return withoutMaps.test(protocol) ? [] : pathname.split("/").map(decodeURIComponent);
  } catch {
    return [];
  }
}

/**
 * Longest first. A build may be installed in any folder, so any of a file's folders may lie above
 * it, but a library is no part of it. Another site's script may have the same name as the app's, so
 * only a hash makes it safe to drop the start of a URL's path.
 */
export function candidatePaths({ path, isLocal }: Script): string[] {
  const names = path.split("/");
  const endings = names.map((_, dropped) => names.slice(dropped).join("/"));
  if (!isLocal) return endings.slice(0, isHashedPath(path) ? maxDroppedFolders + 1 : 1);
  const library = names.lastIndexOf("node_modules");
  const shorter = endings.slice(1, library < 0 ? undefined : library + 1);
  return [path, ...shorter.slice(-maxLocalDepth)];
}

/** Whether no part of a release, between its slashes, could lead out of a folder. */
export function isSafeRelease(release: string): boolean {
  return release.split(/[/\\]/).every((part) => isPlainName(part.replaceAll(":", "-")));
}

/** A release as one plain name, such as `@acme%2Fshop@1.0.0`, unless it is empty or unsafe. */
export function escapeRelease(release: string): string | undefined {
  return isSafeRelease(release) ? release.replace(/[/\\:]/g, encodeURIComponent) : undefined;
}

// Tells the hash that a bundler put in a script's name from the words that a person chose.

const scriptName = /^(.{1,200}?)((?:\.chunk|\.min|\.bundle)?\.[cm]?js)$/;
/** Turbopack's begins with a digit, and may hold the marks that part other names' words. */
const turbopackHash = /(?:^|-)\d[\da-z_.~-]{12}$/;
const otherHash = /(?:^|[.-])(?:[\da-f]{8,}|[\w-]{8}|\w{9,})$/;
/** Vite and Rollup hash all that they put in this folder. */
const hashedAsset = /(?:^|\/)assets\/[^/]+-[\w-]{8}\.js$/;

/** A script's name less its hash: `index.js` for `index-DJLYiFBs.js`. */
export function withoutHash(name: string): string {
  const [, stem, ending] = scriptName.exec(name) ?? [];
  if (!stem) return name;
  const hash = turbopackHash.exec(stem) ?? otherHash.exec(stem);
  return hash && !isWord(hash[0]) ? stem.slice(0, hash.index) + ending! : name;
}

/** One hash in a few hundred reads like a word, and then only its folder gives it away. */
export function isHashedPath(path: string): boolean {
  const name = path.slice(path.lastIndexOf("/") + 1);
  return withoutHash(name) !== name || hashedAsset.test(path) || path.includes("_next/static/");
}

/** A word has no digit, and no capital after its first letter. */
function isWord(ending: string): boolean {
  return !/\d|[A-Z]/.test(ending.replace(/^[.-]?[A-Z]?/, ""));
}

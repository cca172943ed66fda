// How the Node builds are cut into files.
import { readFileSync } from "node:fs";
import { basename, dirname, posix, resolve } from "node:path";

/**
 * Gives Rollup's `manualChunks`: one chunk for all that each of these entry points imports. Node
 * pays for every file at start-up, and Rollup would make one for each set of entry points that
 * share code.
 */
export function oneChunkEach(inputs) {
  let chunkNames;
  function assign(getModuleInfo) {
    const names = new Map();
    for (const [name, file] of Object.entries(inputs)) {
      // A Set's iterator also visits what is added on the way.
      const reached = new Set(getModuleInfo(resolve(file)).importedIds);
      for (const id of reached) {
        if (!names.has(id)) names.set(id, name);
        for (const imported of getModuleInfo(id).importedIds) reached.add(imported);
      }
    }
    return names;
  }
  return (id, { getModuleInfo }) => {
    chunkNames ??= assign(getModuleInfo);
    return chunkNames.get(id);
  };
}

/**
 * A Rollup plugin that ships the sources' `.cjs` files as they are. They exist to call `require`,
 * the one way to load a library late and synchronously that an app's bundler can also follow.
 */
export function copyCommonjsSources() {
  const marker = "copied-source:";
  const copied = new Set();
  return {
    name: "copy-commonjs-sources",
    resolveId(id, importer) {
      if (!id.startsWith(".") || !id.endsWith(".cjs")) return null;
      copied.add(resolve(dirname(importer), id));
      return { id: marker + basename(id), external: true, moduleSideEffects: false };
    },
    renderChunk(code, { fileName }) {
      const toChunks = posix.dirname(fileName) === "chunks" ? "./" : "./chunks/";
      // Only import lines change, so the source map stays true.
      return { code: code.replaceAll(marker, toChunks), map: null };
    },
    generateBundle() {
      for (const file of copied) {
        const fileName = `chunks/${basename(file)}`;
        this.emitFile({ type: "asset", fileName, source: readFileSync(file) });
      }
    },
  };
}

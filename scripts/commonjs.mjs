// Rollup plugins for the CommonJS build and its types.

const appsSuperjson = "\0apps-superjson";

/**
 * An app's registrations live in its own copy of superjson, which is an ES module. So the CommonJS
 * build asks `require` for that one, and uses the copy that it carries only where that fails.
 */
export function preferAppsSuperjson() {
  return {
    name: "prefer-apps-superjson",
    resolveId: (id, importer) =>
      id === "superjson" && importer !== appsSuperjson ? appsSuperjson : null,
    load: (id) =>
      id === appsSuperjson
        ? `import { SuperJSON as CarriedSuperJSON } from "superjson";

function loadSuperJSON() {
  try {
    return require("superjson").SuperJSON ?? CarriedSuperJSON;
  } catch {
    // This loader, such as Jest's, cannot require an ES module.
    return CarriedSuperJSON;
  }
}

export const SuperJSON = /* @__PURE__ */ loadSuperJSON();
`
        : null,
  };
}

/**
 * Gives each entry point's CommonJS declarations a face for ES modules. With two sets, a `Logger`
 * from a CommonJS library would be a stranger to the app that imports Daybook itself.
 */
export function reexportTypes() {
  return {
    name: "reexport-types",
    generateBundle(_options, bundle) {
      for (const { name } of Object.values(bundle).filter(({ isEntry }) => isEntry)) {
        const source = `export * from "./${name}.cjs";\n`;
        this.emitFile({ type: "asset", fileName: `${name}.d.ts`, source });
      }
    },
  };
}

const textCodecs = `const { TextEncoder, TextDecoder } = globalThis.TextEncoder
  ? globalThis
  : globalThis.process.getBuiltinModule("node:util");`;

// Each is looked up when it is called, so that a test's fake timers still take effect.
const nodeTimers = [
  'const timerSource = globalThis.setImmediate ? globalThis : require("node:timers");',
  ...["Timeout", "Interval", "Immediate"]
    .flatMap((kind) => [`set${kind}`, `clear${kind}`])
    .map((name) => `const ${name} = (...parameters) => timerSource.${name}(...parameters);`),
].join("\n");

/**
 * Jest's jsdom environment hides globals that every browser and every Node has, and swaps Node's
 * timers for a page's. This takes them from Node's own modules there, so that tests need no set-up.
 */
export function restoreHiddenGlobals(condition) {
  return {
    name: "restore-hidden-globals",
    intro({ modules }) {
      const uses = (pattern) => Object.values(modules).some(({ code }) => pattern.test(code));
      const needsTimers =
        condition === "node" && uses(/\b(set|clear)(Timeout|Interval|Immediate)\(/);
      const parts = [uses(/\bText(En|De)coder\b/) && textCodecs, needsTimers && nodeTimers];
      return parts.filter(Boolean).join("\n");
    },
  };
}

// Rollup plugins that do for the web build what apps' minifiers leave undone. The code stays legible.
import MagicString from "magic-string";
import { minify } from "terser";

/** Folds constants and variables that are used once, and moves a module's functions to its top. */
const fold = {
  name: "fold",
  renderChunk: (code) =>
    minify(code, {
      module: true,
      ecma: 2022,
      mangle: false,
      keep_classnames: true,
      // Inlined functions compress worse. The only directive is React's "use client".
      compress: { reduce_funcs: false, inline: 1, hoist_funs: true, directives: false, passes: 2 },
      format: { beautify: true, indent_level: 2, preserve_annotations: true },
      sourceMap: true,
    }),
};

/** An arrow function is shorter. It is not hoisted, so only those before all other code are changed. */
const arrows = {
  name: "arrows",
  renderChunk(code, { facadeModuleId }) {
    // Others' code may call a function with `new`.
    if (facadeModuleId.includes("node_modules")) return null;
    const edited = new MagicString(code);
    for (const { type, start, end, id, body, async, generator } of this.parse(code).body) {
      if (type === "ImportDeclaration") continue;
      if (type !== "FunctionDeclaration") break;
      if (generator || /\b(this|arguments)\b/.test(code.slice(start, end))) continue;
      edited.overwrite(start, id.end, `const ${id.name} = ${async ? "async " : ""}`);
      edited.appendLeft(body.start, "=> ").appendLeft(end, ";");
    }
    return { code: edited.toString(), map: edited.generateMap({ hires: "boundary" }) };
  },
};

export const compress = [fold, arrows];

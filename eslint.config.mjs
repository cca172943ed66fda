import javascript from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import { noImportCircles } from "./scripts/import-circles.mjs";

/** The siblings that each package may import. Imports point one way, down this list. */
const allowedImports = {
  daybook: [
    "core",
    "storage",
    "transports",
    "replica",
    "dict",
    "sync",
    "files",
    "config",
    "alerts",
    "server",
    "integrations",
    "cli",
  ],
  cli: [
    "core",
    "storage",
    "transports",
    "replica",
    "dict",
    "files",
    "config",
    "alerts",
    "server",
    "inspector",
  ],
  integrations: ["core", "transports", "replica", "dict", "files"],
  server: [
    "core",
    "storage",
    "transports",
    "replica",
    "dict",
    "sync",
    "files",
    "alerts",
    "inspector",
  ],
  inspector: ["core", "transports", "replica", "dict", "sync", "files", "alerts"],
  config: ["core", "storage", "transports"],
  files: ["core", "storage", "transports", "replica", "dict", "sync"],
  sync: ["core", "transports", "replica", "dict"],
  dict: ["core", "transports", "replica"],
  replica: ["core"],
  transports: ["core", "alerts"],
  alerts: ["core"],
  storage: ["core"],
  core: [],
};

/** The entry points that lay a package's workings open, and the only siblings that may import each. */
const restrictedEntryPoints = {
  "@daybook/replica/internal": ["dict", "sync"],
  "@daybook/replica/tree": ["inspector"],
  "@daybook/dict/internal": ["sync"],
};

const importDirection = Object.entries(allowedImports).map(([name, allowed]) => ({
  files: [`packages/${name}/src/**/*.ts`],
  ignores: ["**/*.test.ts"],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        paths: Object.entries(restrictedEntryPoints)
          .filter(([, importers]) => !importers.includes(name))
          .map(([entryPoint, importers]) => ({
            name: entryPoint,
            message: `It is for ${importers.join(" and ")} alone: use the package's index.`,
          })),
        patterns: [
          {
            regex: `^(daybook(/|$)|@daybook/(?!(${allowed.join("|")})(/|$)))`,
            message: `${name} may import ${allowed.join(", ") || "no sibling"}.`,
          },
          { regex: "^\\.\\./.*/src/", message: "Import a sibling by its package name." },
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ["**/dist/", "**/node_modules/", "**/.daybook/", "**/.next/", "**/next-env.d.ts"] },
  javascript.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    plugins: { daybook: { rules: { "no-import-circles": noImportCircles } } },
    rules: {
      "daybook/no-import-circles": "error",
      eqeqeq: ["error", "smart"],
      "no-eval": "error",
      "no-new-func": "error",
      "@typescript-eslint/no-unused-vars": [
        "error",
        { argsIgnorePattern: "^_", ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ["packages/*/src/**/*.ts"],
    ignores: ["**/*.test.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { project: "tsconfig.json", tsconfigRootDir: import.meta.dirname },
    },
  },
  {
    files: ["**/*.test.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            "MemberExpression[object.name=/^(describe|it|test)$/][property.name=/^(skip|skipIf|runIf|only|todo)$/]",
          message: "Nothing is skipped in CI. For an outside program, use describeWith.",
        },
      ],
    },
  },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    files: ["**/*.jsx", "examples/next/**/*.js"],
    languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } },
  },
  importDirection,
);

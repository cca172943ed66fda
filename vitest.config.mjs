import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { inspectorPage } from "./scripts/inspector-page.mjs";

// Under a shell's "production", React has no `act` and Vite hides Node's modules from DOM tests.
process.env.NODE_ENV = "test";

export const settings = {
  setupFiles: ["test/support/environment.mjs"],
  // Tests wait on conditions, not on the clock: these limits only end one that hangs.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 20 } },
  // One more than a small machine has cores, since many tests wait on other processes.
  maxWorkers: 3,
  // The built package runs as users get it, untransformed.
  server: { deps: { external: [/\/dist\/node\//] } },
};

const everything = {
  plugins: [inspectorPage()],
  test: { ...settings, name: "all", include: ["packages/*/src/**/*.test.ts", "test/**/*.test.ts"] },
};

const lowestManifest = fileURLToPath(new URL("test/lowest/package.json", import.meta.url));
const lowestPeers = JSON.parse(readFileSync(lowestManifest, "utf8")).dependencies;

/** The peers' suites again, on the lowest version of each that the package allows. */
const onLowestPeers = {
  plugins: [
    inspectorPage(),
    {
      name: "lowest-peers",
      enforce: "pre",
      resolveId(id) {
        return Object.hasOwn(lowestPeers, id.split("/")[0])
          ? this.resolve(id, lowestManifest)
          : null;
      },
    },
  ],
  test: {
    ...settings,
    name: "lowest peers",
    include: [
      "packages/storage/src/redis/*.test.ts",
      "packages/storage/src/sql/postgres/*.test.ts",
      "packages/integrations/src/react/*.test.ts",
      "test/yjs/{binding,devices,migrations,mistakes}.test.ts",
      "test/package/lowest-peers.ts",
    ],
    // The built package is transformed here, so that its imports reach those versions too.
    server: { deps: { inline: [/\/dist\/node\//] } },
  },
};

export default defineConfig({ test: { ...settings, projects: [everything, onLowestPeers] } });

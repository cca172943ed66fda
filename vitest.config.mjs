import { defineConfig } from "vitest/config";
import { inspectorPage } from "./scripts/inspector-page.mjs";

// Under a shell's "production", React has no `act` and Vite hides Node's modules from DOM tests.
process.env.NODE_ENV = "test";

export default defineConfig({
  plugins: [inspectorPage()],
  test: {
    include: ["packages/*/src/**/*.test.ts", "test/**/*.test.ts"],
    setupFiles: ["test/support/environment.mjs"],
    // Tests wait on conditions, not on the clock: these limits only end one that hangs.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 20 } },
    // One more than a small machine has cores, since many tests wait on other processes.
    maxWorkers: 3,
    // The built package runs as users get it, untransformed.
    server: { deps: { external: [/\/dist\/node\//] } },
  },
});

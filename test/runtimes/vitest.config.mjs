import { defineConfig } from "vitest/config";
import project from "../../vitest.config.mjs";

export default defineConfig({
  test: { ...project.test, include: ["test/runtimes/matrix.ts"], reporters: ["verbose"] },
});

import { defineConfig } from "vitest/config";
import project from "../../../vitest.config.mjs";

export default defineConfig({
  test: { ...project.test, include: ["test/errors/recording/record.ts"], testTimeout: 300_000 },
});

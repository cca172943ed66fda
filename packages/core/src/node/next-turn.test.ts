import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { remember } from "../../../../test/support/logging.mjs";
import { scratchFolder } from "../../../../test/support/scratch.mjs";
import { fileHandler } from "./index.js";

test("a file handler writes by itself after a call under fake timers", async () => {
  onTestFinished(() => vi.useRealTimers());
  const file = join(scratchFolder(), "app.log");
  const { log } = remember({ handlers: [fileHandler(file, { format: "{msg}" })] });
  vi.useFakeTimers();
  log.info("fake");
  vi.useRealTimers();
  await expect.poll(() => readFileSync(file, "utf8")).toBe("fake\n");
  log.info("real");
  await expect.poll(() => readFileSync(file, "utf8")).toBe("fake\nreal\n");
});

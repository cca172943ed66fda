import { expect, onTestFinished } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { freePort } from "../support/http.mjs";
import { startProcess } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

/** Opens a page in WebKitGTK, on a display of its own. The page must report for itself. */
export async function openInWebKit(url) {
  const display = startProcess(findProgram("xvfb"), ["-displayfd", "1", "-nolisten", "tcp"]);
  const [number] = await display.printed(/\d+(?=\n)/);
  const port = await freePort();
  const env = { DISPLAY: `:${number}`, HOME: scratchFolder() };
  const { child } = startProcess(findProgram("webkit"), [`--port=${port}`], {
    env,
    detached: true,
  });
  // The whole group, since the browser and its helpers would outlive the driver.
  onTestFinished(() => void process.kill(-child.pid, "SIGKILL"));
  const call = (path, body) =>
    fetch(
      `http://127.0.0.1:${port}${path}`,
      body && { method: "POST", body: JSON.stringify(body) },
    );
  await expect.poll(() => call("/status").catch(() => undefined)).toBeDefined();
  const { value } = await (await call("/session", { capabilities: {} })).json();
  expect(value).toHaveProperty("sessionId");
  await call(`/session/${value.sessionId}/url`, { url });
}

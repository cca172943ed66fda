import { join } from "node:path";
import { root } from "../../scripts/project.mjs";
import { startProcess } from "./processes.mjs";

/** Starts the built `daybook` command, in UTC and with no colour settings, on this Node or `node`. */
export function startDaybook(parameters, { env, node = process.execPath, ...options } = {}) {
  return startProcess(node, [join(root, "dist/node/cli.js"), ...parameters], {
    env: { TZ: "UTC", NO_COLOR: undefined, FORCE_COLOR: undefined, ...env },
    ...options,
  });
}

/** Runs it to its end, with `input` as standard input: `{ code, stdout, stderr }`. */
export function runDaybook(parameters, { input = "", ...options } = {}) {
  const { child, ended } = startDaybook(parameters, options);
  // A command that reads no input may end before it is written.
  child.stdin.on("error", () => {}).end(input);
  return ended;
}

/** Starts `daybook serve` on a free port, or the one among `parameters`, and adds its `url`. */
export async function startServe(parameters, { env, ...options } = {}) {
  const started = startDaybook(["serve", "--port", "0", ...parameters], {
    env: { DAYBOOK_TOKEN: undefined, ...env },
    ...options,
  });
  const [url] = await started.printed(/http:\/\/[\d.]+:\d+(?=\D)/);
  return { ...started, url };
}

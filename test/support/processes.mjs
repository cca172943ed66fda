import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { root } from "../../scripts/project.mjs";

/** Starts a process, collects its output, and kills it when the current test ends, or at `onEnd`. */
export function startProcess(
  command,
  parameters,
  { env, onEnd = onTestFinished, ...options } = {},
) {
  const child = spawn(command, parameters, {
    cwd: root,
    // It reaches only loopback, and loading extra certificates doubles the time that Node takes to start.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    ...options,
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name]?.setEncoding("utf8").on("data", (text) => (output[name] += text));
  }
  const ended = once(child, "close").then(([code, signal]) => ({ code, signal, ...output }));
  const kill = (signal = "SIGKILL") => (child.kill(signal), ended);
  onEnd(() => kill());

  /** Resolves with the first match in standard output; rejects if the process ends without one. */
  function printed(pattern) {
    return new Promise((resolve, reject) => {
      const check = () => {
        const match = pattern.exec(output.stdout);
        if (!match) return;
        child.stdout.off("data", check);
        resolve(match);
      };
      child.stdout.on("data", check);
      check();
      ended.then(
        () => reject(new Error(`Ended without printing ${pattern}:\n${output.stderr}`)),
        reject,
      );
    });
  }
  return { child, output, ended, kill, printed };
}

/** Runs an ES module's text in a Node process, where `daybook` is the built package. */
export function startScript(source, options) {
  return startProcess(process.execPath, ["--input-type=module", "--eval", source], options);
}

// An exiting process has no later turn of its event loop, but a worker thread has a loop of its own.
import type { PlainPost } from "../http/endpoint.js";

const workerSource = `
  import("node:worker_threads").then(async ({ workerData: { url, init, status } }) => {
    const reply = await fetch(url, init).catch(() => ({ status: -1 }));
    Atomics.store(status, 0, reply.status);
    Atomics.notify(status, 0);
  });`;

/** Posts once, and blocks until the reply or the timeout. Says whether the post was accepted. */
export function postSync({ url, headers, body }: PlainPost, timeout: number): boolean {
  // Loaded here, since few processes need it and every import slows their start.
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  const status = new Int32Array(new SharedArrayBuffer(4));
  const init = { method: "POST", headers, body, redirect: "manual" };
  // The app's preloaded scripts must not run again.
  const env = { ...process.env, NODE_OPTIONS: "" };
  new Worker(workerSource, { eval: true, env, execArgv: [], workerData: { url, init, status } });
  Atomics.wait(status, 0, 0, timeout);
  const replied = Atomics.load(status, 0);
  return replied >= 200 && replied < 300;
}

import type { LogLock } from "@daybook/core";
import { tabChannel } from "./tab-channel.js";

/** A Web Lock that ends when its page is frozen or left, or `undefined` if another has it. */
export async function tryTabLock(name: string): Promise<LogLock | undefined> {
  const held = new AbortController();
  const { signal } = held;
  const aborted = new Promise((resolve) => signal.addEventListener("abort", resolve));
  const locks = globalThis.navigator?.locks as LockManager | undefined;
  let freed: Promise<unknown> | undefined;
  const release = async () => {
    held.abort();
    await freed;
  };
  for (const event of ["freeze", "pagehide"]) {
    // `freeze` is sent to the document and does not bubble, so the window must capture it.
    globalThis.addEventListener?.(event, () => held.abort(), { signal, capture: true });
  }

  await new Promise((decided, reject) => {
    if (locks) {
      freed = locks
        .request(name, { ifAvailable: true }, (lock) => (decided(lock ?? held.abort()), aborted))
        .catch(reject);
      return;
    }
    // Insecure origins have no Web Locks. There, a candidate yields to any elder that answers.
    const channel = tabChannel(name);
    const since = performance.timeOrigin + performance.now() + Math.random();
    channel.onmessage = ({ data }) => (data < since ? held.abort() : channel.postMessage(since));
    channel.postMessage(since);
    freed = aborted.then(() => channel.close());
    setTimeout(decided, 150);
  });
  return signal.aborted ? undefined : { signal, release };
}

import { inTime, type LogLock } from "@daybook/core";
import { browserPatience } from "./patience.js";
import { presence } from "./presence.js";
import { tabChannel } from "./tab-channel.js";

/** How long a candidate without Web Locks listens for an elder. */
const electionLength = 150;

/** A Web Lock that ends when its page is frozen or left, or `undefined` if another has it. */
export async function tryTabLock(name: string): Promise<LogLock | undefined> {
  const stay = presence().signal;
  if (stay.aborted) return undefined;
  const held = new AbortController();
  const { signal } = held;
  const end = () => held.abort();
  stay.addEventListener("abort", end);
  signal.addEventListener("abort", () => stay.removeEventListener("abort", end));

  const locks = globalThis.navigator?.locks as LockManager | undefined;
  const { decided, freed } = locks ? requestLock(locks, name, held) : standForElection(name, held);
  try {
    await inTime(decided, browserPatience, "The browser's lock manager");
  } catch (error) {
    end();
    throw error;
  }
  if (signal.aborted) return undefined;
  return {
    signal,
    async release() {
      end();
      await inTime(freed, browserPatience, "The browser's lock manager");
    },
  };
}

/** A bid that fails aborts `held`. One that succeeds lasts until `held` is aborted. */
interface Bid {
  readonly decided: Promise<unknown>;
  readonly freed: Promise<unknown>;
}

function whenAborted({ signal }: AbortController): Promise<unknown> {
  return new Promise((resolve) => signal.addEventListener("abort", resolve));
}

function requestLock(locks: LockManager, name: string, held: AbortController): Bid {
  const aborted = whenAborted(held);
  let freed!: Promise<unknown>;
  const decided = new Promise<void>((resolve, reject) => {
    const hold = (lock: Lock | null) => {
      if (!lock) held.abort();
      resolve();
      return aborted;
    };
    freed = locks.request(name, { ifAvailable: true }, hold).catch(reject);
  });
  return { decided, freed };
}

/** Insecure origins have no Web Locks. There, a candidate yields to any elder that answers. */
function standForElection(name: string, held: AbortController): Bid {
  const channel = tabChannel(name);
  const since = performance.timeOrigin + performance.now() + Math.random();
  channel.onmessage = ({ data }) => {
    if (data < since) held.abort();
    else channel.postMessage(since);
  };
  channel.postMessage(since);
  return {
    decided: new Promise((resolve) => setTimeout(resolve, electionLength)),
    freed: whenAborted(held).then(() => channel.close()),
  };
}

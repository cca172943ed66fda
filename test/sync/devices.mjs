import { memoryStorage } from "@daybook/storage";
import { vi } from "vitest";
import { openTestDict, readLines } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";

export async function syncAll(...dicts) {
  for (const dict of dicts) dict.device.isOnline = true;
  for (const dict of [...dicts, ...dicts]) await dict.sync();
}

export async function twoDevices(state, options) {
  const host = await startSyncServer(options);
  const storage = memoryStorage();
  const [one, other] = [await host.open({ storage }), await host.open()];
  one.set([], state);
  await syncAll(one, other);
  return { host, storage, one, other };
}

/** The next push is stored, and its device goes offline without the reply. */
export async function loseReplyTo(host, dict, write) {
  host.intercept = async (request, forward) => {
    const reply = await forward();
    if (!request.url.endsWith("push")) return reply;
    dict.device.isOnline = false;
    host.intercept = (_request, next) => next();
    return new Response("Lost", { status: 502 });
  };
  write();
  await vi.waitUntil(() => !dict.device.isOnline, { timeout: 30_000 });
}

/** The server is restarted too, or it would go on serving the lines that it remembers. */
export async function compactServer(host) {
  const dict = await openTestDict({ storage: host.storage });
  dict.on("error", () => {});
  await dict.compact();
  await dict.close();
  await host.replace();
}

/** The copy of a storage that can make one keeps its log's id, as that of a folder does. */
export async function backUp({ storage }) {
  if (storage.copy) return storage.copy();
  const backup = memoryStorage();
  await backup.open("test").append(await readLines(storage));
  return backup;
}

/** The server loses what `write` does. The devices named in `compacted` have dropped its history. */
export async function restoreAfter(state, compacted, write, options) {
  const devices = await twoDevices(state, options);
  const { host, one, other } = devices;
  const backup = await backUp(host);
  await write(devices);
  await Promise.all(compacted.map((name) => devices[name].compact()));
  await host.replace({ storage: backup });
  for (const dict of [one, other]) dict.device.isOnline = true;
  return devices;
}

export function beforeNextPush(host, action) {
  host.intercept = async (request, forward) => {
    if (!request.url.endsWith("push")) return forward();
    host.intercept = (_request, next) => next();
    await action();
    return forward();
  };
}

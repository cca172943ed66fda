import { memoryStorage } from "@daybook/storage";
import { expect, it, onTestFinished, vi } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";

/** A dict whose appends reject with `disk.error`, while there is one. */
async function openOnFailingDisk() {
  const storage = memoryStorage();
  const disk = { error: undefined, failures: 0 };
  const open = (name) => {
    const log = storage.open(name);
    const append = (...parameters) =>
      disk.error ? (disk.failures++, Promise.reject(disk.error)) : log.append(...parameters);
    return { ...log, append };
  };
  const dict = await openTestDict({ storage: { ...storage, open } });
  dict.on("error", () => {});
  return { dict, disk };
}

it("tries a failed save once a second, however many flushes have failed", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const { dict, disk } = await openOnFailingDisk();
  disk.error = new Error("The disk is full.");
  for (let count = 0; count < 20; count++) {
    dict.set("count", count);
    await expect(dict.flush()).rejects.toBe(disk.error);
  }
  disk.failures = 0;
  await vi.advanceTimersByTimeAsync(3000);
  expect(disk.failures).toBe(3);
  disk.error = undefined;
  await vi.advanceTimersByTimeAsync(1000);
  expect(dict.status).toEqual({ state: "local", pending: 0 });
});

it("shows a driver's error that has a cycle in the status", async () => {
  const { dict, disk } = await openOnFailingDisk();
  const error = new Error("The socket closed.");
  disk.error = Object.assign(error, { socket: { error } });
  dict.set("a", 1);
  await expect(dict.flush()).rejects.toBe(error);
  expect(dict.status.error).toBe(error);
});

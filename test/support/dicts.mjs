import { openDictIn } from "@daybook/dict";
import { memoryStorage } from "@daybook/storage";
import { onTestFinished } from "vitest";

/** A dict from the sources, in memory unless a storage is given. It closes with the current test. */
export async function openTestDict({ storage = memoryStorage(), name = "test", ...options } = {}) {
  const dict = await openDictIn(storage, name, options);
  onTestFinished(() => dict.close().catch(() => {}));
  return dict;
}

/** The payloads of one kind of event, from now on. */
export function collect(dict, event) {
  const seen = [];
  dict.on(event, (payload) => seen.push(payload));
  return seen;
}

export async function readLines(storage, name = "test") {
  const log = storage.open(name);
  const { lines } = await log.read(0);
  await log.close();
  return lines;
}

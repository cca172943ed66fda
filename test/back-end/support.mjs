import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { onTestFinished } from "vitest";
import { remember } from "../support/logging.mjs";

/** A server without HTTP. `faults` gives the messages of what it has reported. */
export function startServer({ storage = memoryStorage(), ...options } = {}) {
  const { log, memory } = remember();
  const server = createServer({ storage, logger: log, ...options });
  onTestFinished(() => server.close());
  return { ...server, storage, faults: () => memory.records.map(({ error }) => error.message) };
}

/** Sets the key `n` to each value in turn, with a save for each. */
export async function write(server, name, ...values) {
  const dict = await server.dicts.open(name);
  for (const value of values) {
    dict.set("n", value);
    await dict.flush();
  }
  await dict.close();
}

/** Follows with a function that notes `dict:n` for each entry that `first` lets pass. */
export function record(server, name = "recorder", first = () => {}) {
  const seen = [];
  const stop = server.follow(name, async (followed) => {
    await first(followed);
    seen.push(`${followed.dict}:${followed.get("n")}`);
  });
  return { seen, stop };
}

export const upTo = (count, first = 1) => Array.from({ length: count }, (_, at) => first + at);

/** The same logs as another process sees them. `change` may replace members of each handle. */
export function alias(storage, change = () => ({})) {
  const opened = [];
  const open = (name) => {
    const log = storage.open(name);
    opened.push(name);
    return { ...log, ...change(name, log) };
  };
  return { ...storage, open, opened };
}

export async function extentOf(storage, name) {
  const log = storage.open(name);
  return log.read(0, 0).finally(() => log.close());
}

import fs from "node:fs";
import { join } from "node:path";
import { openDict } from "daybook";
import { fileStorage } from "daybook/node";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";
import { FaultyDisk } from "./support/faulty-disk.mjs";
import { advance, ledgerAfter, readLedger } from "./support/ledger.mjs";

/** Large enough that closing saves a checkpoint. */
const noteSize = 17_000;

/** Without a watcher, whose timing varies, every run makes the same calls. */
function open(directory) {
  const files = fileStorage(directory);
  const storage = { ...files, open: (name) => ({ ...files.open(name), watch: () => () => {} }) };
  return openDict("ledger", { storage });
}

async function countIn(directory) {
  const dict = await open(directory);
  const ledger = readLedger(dict, "ledger");
  await dict.close();
  expect(ledger).toEqual(ledgerAfter(ledger.count, noteSize));
  return ledger.count;
}

/**
 * Creates a dict, writes, compacts, checkpoints and reopens it. A step that fails must say why, and
 * must work once the disk is mended. `onFlushed` is told how many transactions are flushed.
 */
async function liveALife(directory, mend, onFlushed) {
  async function attempt(step) {
    try {
      return await step();
    } catch (error) {
      expect(error.message).toMatch(/injected/);
      mend();
      return step();
    }
  }
  async function write(dict) {
    advance(dict, "ledger", noteSize);
    const count = advance(dict, "ledger", noteSize);
    await attempt(() => dict.flush());
    onFlushed(count);
  }

  for (const compacts of [false, true]) {
    const dict = await attempt(() => open(directory));
    dict.on("error", () => {});
    await write(dict);
    if (compacts) {
      await attempt(() => dict.compact());
      await write(dict);
    }
    await dict.close();
  }
}

const needsRoom = (name, [, flags]) =>
  /^(write|mkdir|rename|fsync|fdatasync)/.test(name) || (name === "openSync" && flags !== "r");

const faults = [
  { title: "one I/O error", code: "EIO" },
  { title: "a disk that fills up", code: "ENOSPC", hits: needsRoom, lasts: true },
  ...(process.env.DAYBOOK_LONG ? [{ title: "a disk that breaks", code: "EIO", lasts: true }] : []),
];

/** Lives a life in which the call with index `failAt` fails. Returns the calls that could have. */
async function checkLife(disk, parent, { code, hits = () => true, lasts }, failAt = Infinity) {
  const directory = fs.mkdtempSync(join(parent, "live-"));
  const calls = [];
  const mend = () => (disk.shouldFail = () => undefined);
  disk.mount(directory);
  disk.shouldFail = (name, parameters) => {
    // An earlier life may still be trying to remove its lock.
    const isOwn = typeof parameters[0] !== "string" || parameters[0].startsWith(directory);
    if (!isOwn || !hits(name, parameters)) return undefined;
    const index = calls.push(name) - 1;
    return index === failAt || (lasts && index > failAt) ? code : undefined;
  };
  const powerCuts = [];
  await liveALife(directory, mend, (count) => {
    // Up to its failure, a life is like the one without any.
    const isNew = failAt === Infinity || calls.length > failAt;
    if (isNew) powerCuts.push({ count, files: disk.afterPowerCut() });
  });
  mend();
  expect(await countIn(directory)).toBe(6);
  expect([...disk.descriptors]).toEqual([]);

  for (const { count, files } of powerCuts) {
    fs.rmSync(directory, { recursive: true });
    fs.mkdirSync(directory);
    for (const [name, bytes] of files) fs.writeFileSync(join(directory, name), bytes);
    expect(await countIn(directory)).toBe(count);
  }
  return calls;
}

test.for(faults)(
  "$title at any file-system call loses nothing flushed, even to a power cut",
  { timeout: 600_000 },
  async (fault) => {
    const parent = scratchFolder();
    const disk = new FaultyDisk();
    const calls = await checkLife(disk, parent, fault);
    expect(calls).toEqual(
      expect.arrayContaining(["openSync", "writeSync", "fdatasyncSync", "fsyncSync", "renameSync"]),
    );
    for (const [index, name] of calls.entries()) {
      const made = await checkLife(disk, parent, fault, index).catch((cause) => {
        throw new Error(`When call ${index}, ${name}, fails: ${cause.message}`, { cause });
      });
      expect(made[index]).toBe(name);
    }
  },
);

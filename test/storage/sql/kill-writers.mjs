import { join } from "node:path";
import { expect } from "vitest";
import { startProcess } from "../../support/processes.mjs";

const scale = process.env.DAYBOOK_LONG ? 10 : 1;
/** Large enough that a checkpoint is soon due, and takes Postgres more than one message. */
const noteSize = 600_000;
const script = join(import.meta.dirname, "doomed-writer.mjs");

const lastCount = (word, output) =>
  [...output.matchAll(RegExp(`^${word} (\\d+)\n`, "gm"))].map(([, count]) => Number(count)).at(-1);

/**
 * Starts the writers of one ledger, one after another. Each must find all that the last one flushed,
 * and nothing that it did not write.
 */
export function ledgerWriters({ command = [process.execPath], ...job }) {
  let [least, most] = [0, 0];
  return async function write(moment, whileWriting) {
    const [program, ...options] = command;
    const writer = startProcess(program, [
      ...options,
      script,
      JSON.stringify({ ...job, ...moment }),
    ]);
    if (whileWriting) {
      await writer.printed(/^flushed/m);
      await whileWriting(() => lastCount("flushed", writer.output.stdout));
      writer.kill();
    }
    const { stdout, stderr, signal } = await writer.ended;
    expect({ signal, stderr }).toEqual({ signal: "SIGKILL", stderr: "" });
    const opened = lastCount("opened", stdout);
    if (opened === undefined) return stdout;
    expect(opened).toBeGreaterThanOrEqual(least);
    expect(opened).toBeLessThanOrEqual(most);
    least = lastCount("flushed", stdout) ?? Math.max(least, opened);
    most = lastCount("written", stdout) ?? most;
    return stdout;
  };
}

/** Kills two writers of one dict again and again, inside each operation that writes. */
export async function killWriters(job) {
  const moments = ["append", "saveCheckpoint", "drop"].flatMap((aimedAt) =>
    Array.from({ length: 2 * scale }, (_, index) => ({
      aimedAt,
      fatalCall: ((2 * index + 1) % 7) + 1,
    })),
  );
  await Promise.all(
    ["first", "second"].map(async (key) => {
      const write = ledgerWriters({ ...job, key, noteSize });
      for (let moment; (moment = moments.pop());) {
        expect(await write(moment)).not.toContain("failed");
      }
      await write({}, () => {});
    }),
  );
}

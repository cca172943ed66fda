import fs from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openDict } from "daybook";
import { fileStorage } from "daybook/node";
import { build } from "esbuild";
import fc from "fast-check";
import { expect, onTestFinished } from "vitest";
import { startProcess } from "../../support/processes.mjs";
import { scratchFolder } from "../../support/scratch.mjs";
import { applyFileRules, fileRulesEnv, modelledSystems } from "../../support/windows-rules.mjs";
import { advance, ledgerAfter, readLedger } from "./ledger.mjs";

export const scale = process.env.DAYBOOK_LONG ? 10 : 1;
const seed = Number(process.env.DAYBOOK_SEED ?? 1);
/** Large enough that a checkpoint is due every few writes. */
const noteSize = 50_000;

/** A timer can end a writer inside a system call; counting calls reaches the briefest steps. */
const plan = fc.record({
  compactAt: fc.integer({ min: 0, max: 4 }),
  burstAt: fc.integer({ min: 0, max: 11 }),
  moment: fc.oneof(
    fc.record({ fatalCall: fc.integer({ min: 1, max: 40 }) }),
    fc.record({ delay: fc.integer({ min: 0, max: 40 }) }),
  ),
});

/** Where the other kills land depends on the other writer, so each operation gets one of its own. */
const aimedPlans = ["append", "saveCheckpoint", "drop"].map((aimedAt) => ({
  compactAt: 4,
  moment: { aimedAt, fatalCall: 2 },
}));

/** One file starts in half the time. */
async function bundleWriter() {
  const outfile = join(scratchFolder(), "writer.mjs");
  const entryPoints = [join(import.meta.dirname, "doomed-writer.mjs")];
  // It is CommonJS, which the bundler would keep though the writer never uses it.
  const omitYaml = {
    name: "omit yaml",
    setup: ({ onResolve }) =>
      onResolve({ filter: /^yaml$/ }, () => ({ external: true, sideEffects: false })),
  };
  await build({
    entryPoints,
    outfile,
    plugins: [omitYaml],
    bundle: true,
    format: "esm",
    platform: "node",
    logLevel: "error",
  });
  return outfile;
}

const lastSaid = (word, output) =>
  [...output.matchAll(RegExp(`^${word} (\\w+)\n`, "gm"))].at(-1)?.[1];

/** Kills two writers of one dict again and again, and checks what each leaves behind. */
export async function killWriters(system, kills) {
  const isModel = modelledSystems.includes(system);
  const directory = scratchFolder();
  const script = await bundleWriter();
  if (isModel) onTestFinished(applyFileRules(system));
  const open = () => openDict("ledger", { storage: fileStorage(directory) });
  const numRuns = kills - aimedPlans.length;
  const plans = [...aimedPlans, ...fc.sample(plan, { seed, numRuns, unbiased: true })];
  const hits = { append: 0, saveCheckpoint: 0, drop: 0, nothing: 0 };
  const counts = { first: 0, second: 0 };

  async function killOnce(key, { moment, ...rounds }) {
    const job = { directory, key, noteSize, ...rounds, ...moment };
    const env = isModel ? fileRulesEnv(system) : {};
    const writer = startProcess(process.execPath, [script, JSON.stringify(job)], { env });
    if (!moment.fatalCall) {
      await writer.printed(/opened/);
      await sleep(moment.delay);
      writer.kill();
    }
    const { stdout, stderr, signal } = await writer.ended;
    expect({ signal, stderr }).toEqual({ signal: "SIGKILL", stderr: "" });
    hits[lastSaid("in", stdout) ?? "nothing"]++;

    const dict = await open();
    await dict.close();
    const { count } = readLedger(dict, key);
    expect(count).toBeGreaterThanOrEqual(Number(lastSaid("flushed", stdout) ?? counts[key]));
    expect(count).toBeLessThanOrEqual(Number(lastSaid("written", stdout) ?? counts[key]));
    counts[key] = count;
    for (const ledger of Object.keys(counts).map((key) => readLedger(dict, key))) {
      expect(ledger).toEqual(ledgerAfter(ledger.count, noteSize));
    }
    const burst = dict.getOr(`${key} burst`, { count: 0, echo: 0 });
    expect(burst.count).toBeGreaterThanOrEqual(Number(lastSaid("burst", stdout) ?? 0));
    expect(burst.count - burst.echo).toBeOneOf([0, 1]);
  }

  await Promise.all(
    Object.keys(counts).map(async (key) => {
      for (let next; (next = plans.pop());) await killOnce(key, next);
    }),
  );

  for (const operation of ["append", "saveCheckpoint", "drop"]) {
    expect(hits[operation], `kills during ${operation}`).toBeGreaterThan(0);
  }
  const dict = await open();
  counts.first = advance(dict, "first", noteSize);
  const expected = {
    first: ledgerAfter(counts.first, noteSize),
    second: ledgerAfter(counts.second, noteSize),
  };
  expect(dict.get([])).toMatchObject(expected);
  expect(await dict.at(new Date())).toEqual(dict.get([]));
  await dict.compact();
  await dict.close();
  expect(fs.readdirSync(directory)).toEqual(["ledger.jsonl"]);
}

// DAYBOOK_LONG=1 runs 10,000 seeds, and DAYBOOK_SEED=n that one alone.
import { expect, it } from "vitest";
import { simulate } from "./simulation/run.mjs";

const { DAYBOOK_LONG, DAYBOOK_SEED } = process.env;
const seedsInTest = 50;
const firstSeeds = Array.from(
  { length: DAYBOOK_LONG ? 200 : 1 },
  (_, index) => index * seedsInTest,
);

async function runSeeds(first, count, sabotage) {
  const totals = { applied: 0, skipped: 0, rejected: 0 };
  for (let seed = first; seed < first + count; seed++) {
    const { state, skipped, rejected } = await simulate(seed, sabotage?.()).catch((cause) => {
      throw new Error(`DAYBOOK_SEED=${seed}: ${cause.message}`, { cause });
    });
    totals.applied += state.count;
    totals.skipped += skipped.length;
    totals.rejected += rejected.length;
  }
  return totals;
}

it.each(DAYBOOK_SEED ? [Number(DAYBOOK_SEED)] : firstSeeds)(
  "converges, with each flushed write applied once or reported, from seed %i",
  async (first) => {
    const count = DAYBOOK_SEED ? 1 : seedsInTest;
    const { applied, skipped, rejected } = await runSeeds(first, count);
    // A simulation in which nothing happened would pass too.
    expect(applied).toBeGreaterThan(count * 5);
    expect(Math.min(skipped, rejected)).toBeGreaterThanOrEqual(Math.floor(count / 4));
  },
);

it("runs the same way for the same seed", async () => {
  expect(await simulate(7)).toEqual(await simulate(7));
});

it("catches a server that takes a repeated entry for a new one", async () => {
  const sabotage = () => {
    const seen = new Set();
    const disguise = (entry) => {
      const id = `${entry.writer}:${entry.number}`;
      if (!seen.has(id)) return (seen.add(id), [entry]);
      const writer = `again${seen.size}`;
      seen.add(writer);
      return [
        { ...entry, resumes: true },
        { ...entry, writer, number: 1 },
      ];
    };
    return {
      alterRequest(text) {
        const body = JSON.parse(text);
        return JSON.stringify({ ...body, entries: body.entries?.flatMap(disguise) });
      },
    };
  };
  await expect(runSeeds(0, 20, sabotage)).rejects.toThrow(/DAYBOOK_SEED=\d+: Write \d+ counted/);
});

it("catches a compaction that forgets the writers' numbers", async () => {
  const alterBase = (base) => ({
    ...base,
    text: JSON.stringify({ ...JSON.parse(base.text), writers: [] }),
  });
  await expect(runSeeds(0, 20, () => ({ alterBase }))).rejects.toThrow(
    /DAYBOOK_SEED=\d+: .*(is missing before it|has lost entries|must come first)/,
  );
});

// DAYBOOK_LONG=1 runs 10,000 seeds, and DAYBOOK_SEED=n that one alone. A failure is told as the
// shortest story that still shows it.
import { storageConformance } from "@daybook/storage/conformance";
import { describe, expect, it } from "vitest";
import { Disk } from "./simulation/intent/disk.mjs";
import { simulate } from "./simulation/intent/run.mjs";
import { released, scenarios } from "./simulation/intent/scenarios.mjs";
import { shorten } from "./simulation/intent/shorten.mjs";

const { DAYBOOK_LONG, DAYBOOK_SEED } = process.env;
const seedsInTest = 20;
const range = (first, length) => Array.from({ length }, (_, index) => first + index);

/** The seeds come in blocks, which take the scenarios in turn. */
const names = Object.keys(scenarios);
const scenarioOf = (seed) => names[Math.floor(seed / seedsInTest) % names.length];
const blocks = range(0, DAYBOOK_LONG ? 10_000 / seedsInTest : names.length).map((block) =>
  range(block * seedsInTest, seedsInTest),
);
const runs = (DAYBOOK_SEED ? [[Number(DAYBOOK_SEED)]] : blocks).map((seeds) => [
  scenarioOf(seeds[0]),
  seeds[0],
  seeds,
]);

/** The limit that docs/changing-an-app.md states: nothing is lost, but a move is a conflict. */
const needlessMoveConflicts = [2374, 4370];

it.each(runs)(
  "does what each write meant: %s, from seed %i",
  { timeout: 600_000 },
  async (name, _, seeds) => {
    const scenario = scenarios[name];
    const totals = {};
    for (const seed of seeds) {
      const result = await simulate(scenario, seed);
      if (needlessMoveConflicts.includes(seed)) {
        expect(result.violation.message).toMatch(/^needless: .* item that it meant is gone/);
        continue;
      }
      if (result.violation) {
        const story = await shorten(scenario, seed, result);
        throw new Error(`DAYBOOK_SEED=${seed}\n${story}`, { cause: result.violation });
      }
      for (const [key, count] of Object.entries(result.counts))
        totals[key] = (totals[key] ?? 0) + count;
    }
    // A simulation in which nothing happened would pass too.
    const { moves, listsOnly, restores, versions } = scenario;
    const expected = [
      "marks",
      "undos",
      "reports",
      // Later versions have fewer lists, so there moves are counted on where lists get every write.
      (listsOnly || (moves && versions === 1)) && "moves",
      restores && "merges",
      versions > 1 && "migrations",
    ];
    const enough = Math.floor(seeds.length / seedsInTest);
    expect(expected.filter((key) => key && totals[key] < enough)).toEqual([]);
  },
);

it("counts a write once when it is carried over one version at a time", async () => {
  expect((await simulate(scenarios["released-meet-migrations"], 427)).violation).toBeUndefined();
});

it("reports a held undo that fails as it is carried over", async () => {
  const scenario = { ...scenarios["released-meet-migrations"], listsOnly: true };
  expect((await simulate(scenario, 126)).violation).toBeUndefined();
});

it.each([
  ["asks a restored server for news at a pace, not in a tight loop", 1860],
  ["takes no entries from a restored log that has grown to its own length", 1644],
  ["does not undo past a write that another device has restored", 6593],
  ["does not double an item whose restored removal has failed", 816],
  ["nor one that a later operation of the undo puts back", 3305],
  ["keeps a write that failed before a restore, and applied after it", 4819],
  ["finishes a merge whose marks alone were stored, and then compacted", 443],
  ["nor one whose restored removal fails from the start", 4647],
  ["nor one that an undo puts back while a merge is on its way", 2242],
  ["takes no reply that was meant for a merge's download", 7659],
  ["reports a merge's conflict, though its reply was lost and another device merged", 8324],
])("%s", async (_, seed) => {
  expect((await simulate(scenarios.restores, seed)).violation).toBeUndefined();
});

it("runs the same way for the same seed", async () => {
  expect(await simulate(scenarios.everyday, 7)).toEqual(await simulate(scenarios.everyday, 7));
});

describe("the oracle", () => {
  async function findViolations(scenario, count) {
    const kinds = new Set();
    for (const seed of range(0, count)) kinds.add((await simulate(scenario, seed)).violation?.kind);
    kinds.delete(undefined);
    return [...kinds];
  }
  const allReleased = { ...scenarios.everyday, client: released, server: released };

  it("fails the released build, whose undo loses writes", async () => {
    const scenario = { ...allReleased, releasedUndo: true };
    let kind;
    for (let seed = 0; seed < 50 && kind !== "lost"; seed++) {
      kind = (await simulate(scenario, seed)).violation?.kind;
    }
    expect(kind).toBe("lost");
  });

  it("passes the released build where nobody undoes anything", async () => {
    expect(await findViolations(allReleased, 8)).toEqual([]);
  });

  it.each([
    ["lost", (found) => found.filter(({ place }) => !place.startsWith("notes"))],
    ["lost", (found) => found.filter(({ place }) => place !== "motto")],
    ["doubled", (found) => [...found, ...found.slice(0, 1)]],
    ["misplaced", (found) => found.map(({ mark }) => ({ mark, place: "labels" }))],
  ])("notices a mark that is %s", async (kind, alterFound) => {
    expect(await findViolations({ ...scenarios.everyday, alterFound }, 5)).toEqual([kind]);
  });
});

it("simulates a disk that keeps the storage contract", async () => {
  const cases = storageConformance(() => new Disk());
  for (const { run } of cases) await expect(run()).resolves.toBeUndefined();
});

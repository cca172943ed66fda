import fc from "fast-check";
import { expect, test } from "vitest";
import { createSeenIds } from "./seen-ids.js";

const idOf = (session, number) => `${session}-${number.toString(36).padStart(8, "0")}`;

test("it holds exactly the ids that were added, in any order, and so does a copy", () => {
  const numbered = fc.tuple(fc.constantFrom("a", "b"), fc.nat(40)).map((parts) => idOf(...parts));
  const anyId = fc.oneof(numbered, fc.constantFrom("a", "b", "a-0"), fc.uuid());
  fc.assert(
    fc.property(fc.array(anyId, { maxLength: 80 }), fc.array(anyId), (added, others) => {
      const [seen, copy] = [createSeenIds(), createSeenIds()];
      added.forEach(seen.add);
      copy.merge(JSON.parse(JSON.stringify(seen.list())));
      for (const id of [...added, ...others]) {
        expect([seen.has(id), copy.has(id)]).toEqual([added.includes(id), added.includes(id)]);
      }
    }),
    { seed: 5 },
  );
});

test("a session's 10,000 records are one run", () => {
  const seen = createSeenIds();
  for (let number = 0; number < 10_000; number++) seen.add(idOf("a", number));
  expect(seen.list()).toEqual([["a", [[0, 9999]]]]);
});

test("past its limits it forgets the quietest sessions and the earliest runs", () => {
  const seen = createSeenIds(2);
  for (const [number, session] of [..."abacad"].entries()) seen.add(idOf(session, number));
  expect(seen.list().map(([session]) => session)).toEqual(["a", "d"]);
  for (let number = 0; number < 200; number += 2) seen.add(idOf("e", number));
  expect([0, 197, 198].map((number) => seen.has(idOf("e", number)))).toEqual([false, false, true]);
});

/* global roundTrip, daybook */
import fs from "node:fs";
import { join } from "node:path";
import { memoryStorage } from "daybook";
import { fileStorage } from "daybook/node";
import { redisStorage } from "daybook/redis";
import { describe, expect, test } from "vitest";
import { launchProfile, openTab, servePage } from "../support/chromium.mjs";
import { startRedis } from "../support/redis.mjs";
import { corpus, describeWith, describeWithCorpus } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { roundTrip as roundTripHere } from "./support/round-trip.mjs";

/** What Redis's JSON library, UTF-8 or a line-based format would alter. */
const awkward = {
  surrogates: '["\\ud800", "\\udc00x", "😀"]',
  breaks: '{"a\\nb": "\\r\\n\\u2028\\u2029\\u0085\\u0000\\ufeff"}',
  numbers: "[-0, 0.1234567890123456, 9007199254740991, 5e-324, 1.7976931348623157e308]",
  empties: '[[], {}, "", null]',
};

function readCorpus() {
  const folder = join(corpus, "json-values");
  const names = fs.readdirSync(folder).filter((name) => name.endsWith(".json"));
  expect(names).toHaveLength(95);
  return Object.fromEntries(
    names.map((name) => [name, fs.readFileSync(join(folder, name), "utf8")]),
  );
}

function expectValues(states, texts) {
  const byName = (wrap) =>
    Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, wrap(JSON.parse(text))]));
  const expected = { plain: byName((value) => value), rich: byName((value) => [value, undefined]) };
  expect(states).toStrictEqual([expected, expected, expected]);
}

function testEveryDriver(readTexts) {
  async function check(storage) {
    const texts = readTexts();
    expectValues(await roundTripHere(storage, texts), texts);
  }
  test("in memory", () => check(memoryStorage()));
  test("in files", () => check(fileStorage(scratchFolder())));
  describeWith("redis", "in Redis", () => {
    test("on one server", async () => check(redisStorage(await (await startRedis()).connect())));
  });
  describeWith("chromium", "in Chromium", () => {
    test("in IndexedDB and localStorage", async () => {
      const { url } = await servePage({
        source: `
          import * as daybook from "daybook";
          import { roundTrip } from "./test/durability/support/round-trip.mjs";
          Object.assign(globalThis, { daybook, roundTrip });`,
      });
      const page = await openTab(await launchProfile(), url);
      const texts = readTexts();
      for (const driver of ["indexedDbStorage", "webStorage"]) {
        const run = ([driver, texts]) => roundTrip(daybook[driver](), texts);
        expectValues(await page.evaluate(run, [driver, texts]), texts);
      }
    });
  });
}

describe("awkward JSON values come back the same", () => testEveryDriver(() => awkward));
describeWithCorpus("JSONTestSuite's values come back the same", () => testEveryDriver(readCorpus));

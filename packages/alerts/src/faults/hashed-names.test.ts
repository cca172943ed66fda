import fc from "fast-check";
import { expect, test } from "vitest";
import { isHashedPath, withoutHash } from "./hashed-names.js";

test.each([
  ["index-DJLYiFBs.js", "index.js"],
  ["index-B_x-9aQz.js", "index.js"],
  ["main.3f2b8c1e9d4a4e6b.chunk.js", "main.chunk.js"],
  ["08fx4hvdsjof-.js", ".js"],
  ["turbopack-3qyy49-115wz-.js", "turbopack.js"],
  ["user-settings.js", "user-settings.js"],
  ["checkout.js", "checkout.js"],
])("%s without its hash is %s", (name, plain) => {
  expect(withoutHash(name)).toBe(plain);
});

test.each([
  ["Vite", /^shop\/assets\/index-[\w-]{8}\.js$/],
  ["Turbopack", /^shop\/chunks\/[0-3][\da-z_.~-]{12}\.js$/],
  ["Next.js under webpack", /^_next\/static\/chunks\/page-[a-f]{16}\.js$/],
])("every name that %s can make counts as hashed", (_, shape) => {
  const paths = fc.sample(fc.stringMatching(shape), { seed: 1, numRuns: 3000 });
  expect(paths.filter((path) => !isHashedPath(path))).toEqual([]);
});

test.each(["js/user-settings.js", "assets/checkout.js", "app.js"])("%s is not hashed", (path) => {
  expect(isHashedPath(path)).toBe(false);
});

import { expect, test } from "vitest";
import { bundle, bundles } from "../../scripts/bundles.mjs";
import { bundleForBrowser } from "../support/chromium.mjs";

const forbidden = /\beval\s*\(|\bFunction\s*\(|["'`]node:/;

test.each(bundles.map(({ imports, ceiling }) => [imports.join(", "), ceiling, imports]))(
  "%s: at most %s KB, minified and gzipped",
  async (_, limit, imports) => {
    const { text, kilobytes } = await bundle(imports);
    expect(kilobytes).toBeLessThanOrEqual(limit);
    expect(forbidden.exec(text)).toBeNull();
  },
);

test("the whole browser entry point holds no eval, Function constructor or node: import", async () => {
  const text = await bundleForBrowser('export * from "daybook";', { minify: true });
  expect(text).toContain("DAYBOOK_LEVEL");
  expect(forbidden.exec(text)).toBeNull();
});

test("importing the package adds nothing to a bundle that uses none of it", async () => {
  const source = 'import * as daybook from "daybook"; export const { info } = daybook.levels;';
  expect((await bundleForBrowser(source, { minify: true })).length).toBeLessThan(200);
});

import { expect, test } from "vitest";
import { describeFrame, parseStack } from "./stack.js";

test.each([
  ["    at save (/app/src/db.js:12:5)", "save[db.js:12]"],
  ["    at async Store.save (file:///app/db.mjs:12:5)", "Store.save[db.mjs:12]"],
  ["    at /app/node_modules/@shop/db/index.js:12:5", "<anonymous>[index.js:12]"],
  ["    at save (C:\\Program Files (x86)\\app\\db.js:12:5)", "save[db.js:12]"],
  ["    at save (http://localhost:5173/src/db.ts?t=17/2:12:5)", "save[db.ts:12]"],
  ["save@https://shop.test/@fs/db.js:12:5", "save[db.js:12]"],
  ["@https://shop.test/db.js:12:5", "<anonymous>[db.js:12]"],
])("the frame %j is %s", (line, topic) => {
  const stack = `Error\n${line}\n    at Array.map (<anonymous>)`;
  expect(parseStack({ stack }).map(describeFrame)).toEqual([topic]);
});

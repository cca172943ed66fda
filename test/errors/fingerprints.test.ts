import { expect, test } from "vitest";
import { startCollector } from "./setup.mjs";

async function countGroups(records, options) {
  const collector = startCollector(options);
  await collector.send(...records);
  return (await collector.groups()).length;
}

function slipAt(file) {
  const message = "Cannot read properties of undefined (reading 'map')";
  const stack = `TypeError: ${message}\n    at s (${file}:1:50)`;
  return { message, error: { type: "TypeError", message, stack } };
}

test.each([
  [2, "webpack://_N_E/./app/cart/page.tsx", "webpack://_N_E/./app/orders/page.tsx"],
  [2, "src/routes/cart/[id]/+page.svelte", "src/routes/orders/[id]/+page.svelte"],
  [2, "app/api/v1/route.ts", "app/api/v2/route.ts"],
  [2, "../cart/index.js", "../orders/index.js"],
  [1, "/home/ann/shop/src/cart/page.tsx", "C:\\builds\\shop\\src\\cart\\page.tsx"],
  [1, "webpack://_N_E/./app/cart/page.tsx", "turbopack:///[project]/web/app/cart/page.tsx"],
  [1, "/home/ann/shop/cart.js", "/builds/store/cart.js"],
  [1, "../../build-1041/cart.js", "../../build-1042/cart.js"],
])("one slip is %i in the sources %s and %s", async (count, ...sources) => {
  const sourceMaps = (path) => ({
    sources: [sources[parseInt(path)]],
    sourcesContent: ["function Page({ list }) {\n  return list.map(toRow);\n}"],
    mappings: "AACS",
  });
  const records = sources.map((_, index) => slipAt(`https://shop.example/${index}.js`));
  expect(await countGroups(records, { sourceMaps })).toBe(count);
});

test.each([
  [2, "/srv/.next/server/app/cart/page.js", "/srv/.next/server/app/orders/page.js"],
  [1, "/srv/app/releases/20260301/main.js", "/srv/app/releases/20260302/main.js"],
  [1, "https://cdn.example/blue/main.js", "https://cdn.example/green/main.js"],
])("with no maps, one slip is %i in the scripts %s and %s", async (count, ...scripts) => {
  expect(await countGroups(scripts.map(slipAt))).toBe(count);
});

function refused(message, name = "app") {
  const error = { type: "Error", message: "connect ECONNREFUSED 127.0.0.1:6379" };
  const stack = `Error: ${error.message}\n    at afterConnect (node:net:1611:16)`;
  return { name, message: message ?? error.message, error: { ...error, stack } };
}

/** As `console.error(remark, error)` is captured. */
function unfetched(remark, message = "Failed to fetch") {
  return { message: `${remark} ${message}`.trim(), error: { type: "TypeError", message } };
}

test.each([
  ["messages", 2, refused("the cache is unreachable"), refused("the database is down")],
  ["loggers", 2, refused(undefined, "cache"), refused(undefined, "database")],
  ["ids", 1, refused("order 17 is not saved"), refused("order 4 is not saved")],
  ["remarks before the error", 2, unfetched("Loading cart failed"), unfetched("Paying failed")],
  ["uses, one with no remark,", 2, unfetched("Loading cart failed"), unfetched("")],
  ["browsers", 1, unfetched("Paying failed"), unfetched("Paying failed", "Load failed")],
])("with no frame of the app's, two %s make %i", async (_, count, ...records) => {
  expect(await countGroups(records)).toBe(count);
});

const abortedWith = (message, stack) => ({
  error: { type: "AbortError", message, stack },
  message,
});

test("each browser's wording of an aborted request is one fault, and a time-out another", async () => {
  const aborted = [
    abortedWith("signal is aborted without reason", "    at stop (https://a.example/a.js:1:2)"),
    abortedWith("Failed to execute 'fetch' on 'Window': The user aborted a request."),
    abortedWith("The operation was aborted. "),
    abortedWith("Fetch is aborted", "fetch@[native code]"),
    abortedWith("This operation was aborted", "    at abort (node:internal/abort:1:2)"),
  ];
  const timedOut = ["signal timed out", "The operation timed out."].map((message) => ({
    message,
    error: { type: "TimeoutError", message, code: message.length },
  }));
  expect(await countGroups(aborted)).toBe(1);
  expect(await countGroups([...aborted, ...timedOut])).toBe(2);
});

test.each([
  [2, { tags: { status: 401 } }, { tags: { status: 500 } }],
  [2, { value: { statusCode: 401 } }, { value: { statusCode: 500 } }],
  [1, { tags: { status: 500, durationMs: 401 } }, { tags: { status: "500", durationMs: 404 } }],
  [1, { tags: { status: "paid", code: "SAVE10" } }, { tags: { status: 7, code: "SAVE20" } }],
])("records with no error make %i with %j and %j", async (count, ...fields) => {
  expect(await countGroups(fields.map((one) => ({ message: "GET /cart", ...one })))).toBe(count);
});

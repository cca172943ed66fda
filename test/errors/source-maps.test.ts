import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { describe, expect, test } from "vitest";
import { startEndpoint } from "../support/endpoint.mjs";
import { listenForReports } from "../support/logging.mjs";
import { startCollector, stopTheClock, writeFiles } from "./setup.mjs";

const script = "assets/index-DJLYiFBs.js";
const sourcesContent = ["function pay() {\n  charge();\n}"];
/** Every position on the script's first line comes from line 2 of the file. */
const mapTo = (file) => ({ version: 3, sources: [file], sourcesContent, mappings: "AACE" });
const textOf = (file) => JSON.stringify(mapTo(file));
const mapped = (file) => `at pay (${file}:2:3)`;
const stackAt = (url) => `Error: no\n    at h4 (${url}:1:52140)`;
const errorAt = (url) => ({ type: "Error", message: "no", stack: stackAt(url) });

/** A collector, and a function that gives the top frame as its handlers get it. */
function mapWith(sourceMaps) {
  const { send, memory } = startCollector({ sourceMaps });
  const topFrame = async (url = `https://shop.example/${script}`, tags = {}) => {
    await send({ message: "no", error: errorAt(url), tags });
    return memory.records.at(-1).error.stack.split("\n")[1].trim();
  };
  const warnings = () =>
    memory.records.filter(({ level }) => level === "warn").map(({ message }) => message);
  return Object.assign(topFrame, { warnings, send, memory });
}

describe("a folder", () => {
  test("is searched first under the release's name", async () => {
    const files = { [`${script}.map`]: textOf("new.ts"), [`2.4/${script}.map`]: textOf("old.ts") };
    const topFrame = mapWith(pathToFileURL(writeFiles(files)));
    expect(await topFrame(undefined, { release: "2.4" })).toBe(mapped("old.ts"));
    expect(await topFrame(undefined, { release: "2.5" })).toBe(mapped("new.ts"));
    expect(await topFrame()).toBe(mapped("new.ts"));
  });

  test.each([
    ["a query", `https://shop.example/${script}?v=3`],
    ["another host and a prefix", `https://cdn.example/shop/v2/${script}`],
    ["an escaped letter", `https://shop.example/%61${script.slice(1)}`],
  ])("is searched by the path of a URL with %s", async (_, url) => {
    const topFrame = mapWith(writeFiles({ [`${script}.map`]: textOf("../../src/cart.ts") }));
    expect(await topFrame(url)).toBe(mapped("src/cart.ts"));
  });

  test.each([
    ["_next/", "static/chunks/08fx4hvdsjof-.js"],
    ["shop/", "assets/index-Settings.js"],
  ])("lacks the prefix %s, whatever letters the hash of %s has", async (prefix, path) => {
    const topFrame = mapWith(writeFiles({ [`${path}.map`]: textOf("cart.ts") }));
    expect(await topFrame(`https://shop.example/${prefix}${path}`)).toBe(mapped("cart.ts"));
  });

  test("does not lend its map to another folder's script of the same plain name", async () => {
    const topFrame = mapWith(writeFiles({ "js/app.js.map": textOf("cart.ts") }));
    const url = "https://shop.example/admin/js/app.js";
    expect(await topFrame(url)).toBe(`at h4 (${url}:1:52140)`);
  });

  const text = textOf("webpack://shop/./src/cart.ts");
  const sections = [{ offset: { line: 0, column: 9 }, map: JSON.parse(text) }];
  const naming = (address) => `run();\r\n//# sourceMappingURL=${address}\r\n`;
  test.each([
    ["a byte order mark", { [`${script}.map`]: `\ufeff${text}` }],
    ["UTF-16", { [`${script}.map`]: Buffer.from(`\ufeff${text}`, "utf16le") }],
    ["a guard line", { [`${script}.map`]: `)]}'\r\n${text}` }],
    ["sections", { [`${script}.map`]: JSON.stringify({ version: 3, sections }) }],
    ["a name of its own", { [script]: naming("../maps/a%20b.map"), "maps/a b.map": text }],
    ["no file of its own", { [script]: naming(`data:application/json;base64,${btoa(text)}`) }],
    [
      "comments after its own",
      { [script]: `${naming("a.map")}//# debugId=7\n/* A\n licence */`, "assets/a.map": text },
    ],
    ["the older comment", { [script]: "run();\n//@ sourceMappingURL=a.map", "assets/a.map": text }],
    ["a block comment", { [script]: "run();/*# sourceMappingURL=a.map*/", "assets/a.map": text }],
    ["an escaped text", { [script]: naming(`data:application/json,${encodeURIComponent(text)}`) }],
  ])("may hold a map with %s", async (_, files) => {
    expect(await mapWith(writeFiles(files))()).toBe(mapped("src/cart.ts"));
  });

  test.each([`${naming("a.map")}more();`, 'say("//# sourceMappingURL=a.map");'])(
    "has no map for the script %j",
    async (code) => {
      expect(await mapWith(writeFiles({ [script]: code, "assets/a.map": text }))()).toMatch(
        /^at h4/,
      );
    },
  );

  test.each([
    ["@acme/shop@1.0.0", "@acme/shop@1.0.0"],
    ["@acme/shop@1.0.0", "@acme%2Fshop@1.0.0"],
    ["2026-03-01T12:00", "2026-03-01T12%3A00"],
  ])("has the release %s in the subfolder %s", async (release, subfolder) => {
    const files = {
      [`${script}.map`]: textOf("new.ts"),
      [`${subfolder}/${script}.map`]: textOf("old.ts"),
    };
    expect(await mapWith(writeFiles(files))(undefined, { release })).toBe(mapped("old.ts"));
  });

  test("is never left, by a path, a release, a link or a script's comment", async () => {
    const parent = writeFiles({
      "private.js.map": textOf("private.ts"),
      "dist/named.js": naming("../private.js.map"),
    });
    symlinkSync(join(parent, "private.js.map"), join(parent, "dist/link.js.map"));
    expect(await mapWith(parent)("https://shop.example/private.js")).toBe(mapped("private.ts"));

    const topFrame = mapWith(join(parent, "dist"));
    const paths = ["../private.js", "..%2fprivate.js", "..%5cprivate.js", "link.js", "named.js"];
    for (const url of [...paths.map((path) => `https://shop.example/${path}`), "../private.js"]) {
      expect(await topFrame(url)).toBe(`at h4 (${url}:1:52140)`);
    }
    for (const release of ["..", "a/../..", parent]) {
      expect(await topFrame("https://shop.example/private.js", { release })).toMatch(/^at h4/);
    }
  });

  test("is all that is read: no URL is fetched", async () => {
    const host = await startEndpoint(() => [200, {}, text]);
    const topFrame = mapWith(writeFiles({ "named.js": naming(`${host.url}/named.js.map`) }));
    for (const name of ["named.js", "other.js"]) {
      expect(await topFrame(`${host.url}/${name}`)).toMatch(/^at h4/);
    }
    expect(host.requests).toEqual([]);
  });

  test("may gain, change and lose maps while the server runs", async () => {
    const pass = stopTheClock();
    const folder = writeFiles({});
    const topFrame = mapWith(folder);
    expect(await topFrame()).toMatch(/^at h4/);
    for (const file of ["first.ts", "the-second.ts"]) {
      writeFiles({ [`${script}.map`]: textOf(file) }, folder);
      await pass(3);
      expect(await topFrame()).toBe(mapped(file));
    }
    rmSync(join(folder, `${script}.map`));
    await pass(3);
    expect(await topFrame()).toMatch(/^at h4/);
  });
});

test.each([
  ["is cut short", textOf("a.ts").slice(0, 40), "It is not JSON."],
  ["is a page", "<!doctype html>", "It is not JSON."],
  ["is other JSON", '{"version":3}', "It has no `mappings` or no `sources`."],
])("a map that %s leaves the frame, and is reported once", async (_, content, reason) => {
  const reports = listenForReports();
  const topFrame = mapWith(writeFiles({ [`${script}.map`]: content }));
  for (const release of ["1", "2"]) expect(await topFrame(undefined, { release })).toMatch(/h4/);
  expect(reports).toEqual([expect.stringContaining(`DJLYiFBs.js.map is not used: ${reason}`)]);
});

test.each([
  { mappings: "!!!,\u0000;😀" },
  { mappings: "AwBCE" },
  { mappings: "AADD" },
  { mappings: "AAwBE" },
  { mappings: "" },
  { sources: [null] },
  { sourcesContent: [7], names: "none", ignoreList: 0 },
  { sections: [null, { map: 1 }] },
])("a map with %j loses no record", async (damage) => {
  listenForReports();
  const topFrame = mapWith(() => ({ ...mapTo("a.ts"), ...damage }));
  expect(await topFrame()).toMatch(/^at \S+( \S+)?:[1-9]\d*:[1-9]\d*\)?$/);
});

test.each([
  ["packages/till/", "cart.ts", "packages/till/cart.ts"],
  ["packages/till", "./cart.ts", "packages/till/cart.ts"],
  ["packages/till/dist", "../src/cart.ts", "packages/till/src/cart.ts"],
  ["../", "../src/cart.ts", "src/cart.ts"],
  ["/", "src/cart.ts", "/src/cart.ts"],
  ["webpack:///", "./src/cart.ts", "src/cart.ts"],
  ["packages/till", "webpack://shop/./src/cart.ts", "src/cart.ts"],
  ["", "src/cart.ts", "src/cart.ts"],
])("the sourceRoot %j and the source %j are %s", async (sourceRoot, source, file) => {
  expect(await mapWith(() => ({ ...mapTo(source), sourceRoot }))()).toBe(mapped(file));
});

describe("a file on the sender's disk", () => {
  const maps = { "main.js.map": textOf("../src/main.js"), "jobs/main.js.map": textOf("jobs.ts") };

  test.each([
    "/srv/api/dist/jobs/main.js",
    "/srv/100% #1/2026-03-01T12:00/jobs/main.js",
    "file:///srv/my%20api/dist/jobs/main.js?v=2",
    "C:\\Program Files (x86)\\Shop\\resources\\app.asar\\jobs\\main.js",
    "file:///C:/Users/J%C3%BCrgen/app.asar/dist/jobs/main.js",
    "\\\\host\\share\\jobs\\main.js",
  ])("at %s has the map with the longest ending of its path", async (file) => {
    expect(await mapWith(writeFiles(maps))(file)).toBe(mapped("jobs.ts"));
    expect(await mapWith((path) => maps[`${path}.map`])(file)).toBe(mapped("jobs.ts"));
  });

  test.each([
    ["a library's", "/srv/api/node_modules/jobs/main.js"],
    ["the map's own source", "/srv/api/src/main.js"],
    ["another of the build's, with no map", "/srv/api/dist/plain/main.js"],
  ])("is not mapped by its name if it is %s", async (_, file) => {
    const topFrame = mapWith(writeFiles({ ...maps, "plain/main.js": "run();" }));
    expect(await topFrame(file)).toBe(`at h4 (${file}:1:52140)`);
  });

  test("is not mapped if another in its stack fits the same map", async () => {
    const { send, memory, warnings } = mapWith(writeFiles(maps));
    const stack = `${stackAt("/srv/dist/main.js")}\n    at /srv/main.js:1:1`;
    await send({ message: "no", error: { type: "Error", message: "no", stack } });
    expect(memory.records.at(-1).error.stack).toBe(stack);
    expect(warnings()[0]).toContain(
      "/srv/dist/main.js. The one that fits its name fits /srv/main.js",
    );
  });
});

test("evaluated code is placed at the call of eval, if the engine gives its column", async () => {
  const { send, memory } = mapWith(() => mapTo("a.ts"));
  const url = "https://shop.example/a.js";
  const stacks = [
    `    at sum (eval at h4 (${url}:1:9), <anonymous>:7:7)`,
    `sum@${url} line 1 > eval:7:7`,
  ];
  await send(
    ...stacks.map((stack) => ({ message: "no", error: { type: "Error", message: "no", stack } })),
  );
  expect(memory.records.map(({ error }) => error.stack)).toEqual([
    "Error: no\n    at sum (a.ts:2:3)",
    stacks[1],
  ]);
});

describe("a missing map", () => {
  test("is reported once, with where it was sought", async () => {
    const pass = stopTheClock();
    const folder = writeFiles({});
    const topFrame = mapWith(folder);
    for (const seconds of [0, 20, 7200]) {
      await pass(seconds);
      await topFrame("/srv/api.cjs", { release: "2.4" });
    }
    expect(topFrame.warnings()).toEqual([
      'There is no source map for /srv/api.cjs of release "2.4". ' +
        `It was sought in ${join(folder, "2.4")} and ${folder}, as srv/api.cjs.map, api.cjs.map.`,
    ]);
  });

  test("is no news for a page, a library or the runtime, or on a server with no maps", async () => {
    const [topFrame, withoutMaps] = [mapWith(() => undefined), mapWith(undefined)];
    const files = ["https://shop.example/cart", "/srv/node_modules/a/b.js", "node:fs", "/srv/a.ts"];
    for (const file of files) await topFrame(file);
    await withoutMaps();
    expect([...topFrame.warnings(), ...withoutMaps.warnings()]).toEqual([]);
  });

  test("is one of 30 that are reported in an hour", async () => {
    const pass = stopTheClock();
    const topFrame = mapWith(() => undefined);
    for (let index = 0; index < 40; index++) await topFrame(`https://shop.example/${index}.js`);
    expect(topFrame.warnings()).toHaveLength(30);
    await pass(3600);
    await topFrame("https://shop.example/39.js");
    expect(topFrame.warnings().slice(30)).toEqual([expect.stringContaining("/39.js")]);
  });
});

describe("a function", () => {
  test.each([
    ["@acme/shop@1.0.0", ["@acme%2Fshop@1.0.0", undefined]],
    ["a\\b:c", ["a%5Cb%3Ac", undefined]],
    ["a/../..", [undefined]],
  ])("is asked for the release %s as %j", async (release, expected) => {
    const asked = [];
    await mapWith((_path, given) => void asked.push(given))(undefined, { release });
    expect(asked).toEqual(expected);
  });

  test("is asked once for a path and release, however many wait for it", async () => {
    const calls = [];
    const topFrame = mapWith(async (...given) => {
      calls.push(given);
      return mapTo("a.ts");
    });
    const frames = await Promise.all([1, 2, 3].map(() => topFrame(undefined, { release: "2.4" })));
    expect(frames).toEqual(Array(3).fill(mapped("a.ts")));
    expect(calls).toEqual([[script, "2.4"]]);
  });

  test("that fails is reported, and leaves the frame", async () => {
    const reports = listenForReports();
    expect(await mapWith(() => Promise.reject(new Error("No bucket.")))()).toMatch(/^at h4/);
    expect(reports).toEqual([`The source map ${script} is not used: No bucket.`]);
  });

  test("that stalls has a batch acknowledged in time, with the maps that came", async () => {
    const pass = stopTheClock();
    let noteAsked;
    const asked = new Promise((resolve) => (noteAsked = resolve));
    const { send, memory } = startCollector({
      sourceMaps(path) {
        noteAsked();
        return path === "quick.js" ? mapTo("quick.ts") : new Promise(() => {});
      },
    });
    const errors = ["a", "b", "quick"].map((name) => errorAt(`https://shop.example/${name}.js`));
    const replied = send(...errors.map((error) => ({ message: "no", error })));
    await asked;
    await pass(4);
    expect(memory.records.map(({ error }) => error.stack)).toEqual([
      errors[0].stack,
      errors[1].stack,
      expect.stringContaining(mapped("quick.ts")),
    ]);
    await replied;
    // The clock stands still, so this would never end if it waited for the same maps again.
    await send({ message: "no", error: errors[0] });
  });

  test("that is slow keeps no other script's records waiting", async () => {
    let answer;
    const slow = new Promise((resolve) => (answer = resolve));
    const topFrame = mapWith((path) => (path === script ? slow : mapTo("quick.ts")));
    const waiting = topFrame();
    expect(await topFrame("https://shop.example/quick.js")).toBe(mapped("quick.ts"));
    answer(mapTo("slow.ts"));
    expect(await waiting).toBe(mapped("slow.ts"));
  });
});

test("causes, an error among the tags and React's component stack are mapped too", async () => {
  const { send, memory } = startCollector({ sourceMaps: () => mapTo("a.ts") });
  const error = errorAt("https://shop.example/a.js");
  const componentStack = "\n    at div\n    at Xe (https://shop.example/a.js:1:9)";
  await send(
    { message: "no", error: { ...error, cause: { ...error, errors: [error] } } },
    { message: "no", tags: { err: error, componentStack } },
  );
  const [first, second] = memory.records;
  const stacks = [first.error.cause.errors[0].stack, second.tags.err.stack];
  expect(stacks).toEqual(Array(2).fill(`Error: no\n    ${mapped("a.ts")}`));
  expect(second.tags.componentStack).toBe(`\n    at div\n    ${mapped("a.ts")}`);
});

test.each([
  [{ sourceMaps: "https://cdn.example/maps" }, "sourceMaps must be a folder"],
  [{ sourceMaps: true }, "sourceMaps must be a folder"],
  [{ publicUrl: "logs.example.com" }, "publicUrl must be a URL"],
  [{ publicUrl: "https://ann:s3cret@logs.example.com" }, "publicUrl must be a URL"],
])("%j is refused", (options, message) => {
  expect(() => createServer({ storage: memoryStorage(), ...options })).toThrow(message);
});

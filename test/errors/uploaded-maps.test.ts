import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { memoryFiles } from "@daybook/files";
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { listenForReports, remember } from "../support/logging.mjs";
import { batchOf, stopTheClock } from "./setup.mjs";

const script = "assets/index-DJLYiFBs.js";
const shop = { app: "shop", release: "@acme/shop@1.0.0" };
const mapTo = (file, more) =>
  JSON.stringify({ version: 3, sources: [file], mappings: "AACE", ...more });
const referenceTo = (text) => ({
  id: `sha256-${createHash("sha256").update(text).digest("hex")}`,
  size: Buffer.byteLength(text),
});

function start(options) {
  const { namespace, memory } = remember();
  const server = createServer({
    storage: memoryStorage(),
    logger: namespace.getLogger(),
    ...options,
  });
  onTestFinished(server.close);
  async function post(path, body, headers) {
    const request = new Request(`http://localhost${path}`, { method: "POST", body, headers });
    const response = await server.fetch(request);
    return { status: response.status, ...(await response.json()) };
  }
  const sendMap = (text, build = shop, headers = {}) =>
    post(`/source-maps/map?${new URLSearchParams({ ...build, path: script })}`, text, headers);
  function publish(maps, build = shop) {
    const scripts = Object.entries(maps).map(([path, text]) => ({
      path,
      map: text && referenceTo(text),
    }));
    return post("/source-maps/release", JSON.stringify({ ...build, scripts }));
  }
  async function upload(maps, build = shop) {
    for (const text of Object.values(maps).filter(Boolean)) await sendMap(text, build);
    const reply = await publish(maps, build);
    expect(reply).toMatchObject({ status: 200, missing: [] });
    return reply;
  }
  /** The original file of an error in a script, if it was mapped. */
  async function sourceOf(file = `https://shop.example/${script}`, tags = shop) {
    const error = { type: "Error", message: "no", stack: `Error: no\n    at ${file}:1:9` };
    await post("/logs", batchOf([{ message: "no", error, tags }]));
    return /at (.*):2:3$/.exec(memory.records.at(-1).error.stack)?.[1];
  }
  const said = (level) =>
    memory.records.filter((each) => each.level === level && !each.tags.client);
  return { server, post, sendMap, publish, upload, sourceOf, said };
}

test("an upload counts at once, and on another server within a second, as does the next", async () => {
  const pass = stopTheClock();
  const files = memoryFiles();
  const [here, there] = [start({ files }), start({ files })];
  expect([await here.sourceOf(), await there.sourceOf()]).toEqual([undefined, undefined]);
  for (const [file, replaced] of [
    ["first.ts", []],
    ["second.ts", [script]],
  ]) {
    const reply = await here.upload({ [script]: mapTo(file) });
    expect(reply.replaced).toEqual(replaced);
    expect(await here.sourceOf()).toBe(file);
    await pass(reply.activeIn / 1000);
    expect(await there.sourceOf()).toBe(file);
  }
  expect([...here.said("warn"), ...there.said("warn")]).toEqual([]);
});

test("maps belong to one app and release, and come before those of sourceMaps", async () => {
  const sourceMaps = (path) => path === script && mapTo("given.ts");
  const { upload, sourceOf, said } = start({ files: memoryFiles(), sourceMaps });
  await upload({ [script]: mapTo("shop.ts") });
  await upload({ [script]: mapTo("no-app.ts") }, { release: shop.release });
  expect(await sourceOf()).toBe("shop.ts");
  expect(await sourceOf(undefined, { release: shop.release })).toBe("no-app.ts");
  expect(await sourceOf(undefined, { ...shop, app: "admin" })).toBe("given.ts");
  expect(await sourceOf(undefined, { ...shop, release: "2" })).toBe("given.ts");
  await sourceOf("https://shop.example/a.js", { ...shop, release: "2" });
  expect(said("warn").map(({ message }) => message)).toEqual([
    'There is no source map for /a.js of release "2". It was sought among the uploads of app "shop", ' +
      "which lack that release; and from the sourceMaps function, with a.js and the release 2.",
  ]);
});

test.each([
  ["/srv/api/dist/index.js", "index.ts"],
  ["C:\\Shop\\app.asar\\jobs\\index.js", "jobs.ts"],
  ["/srv/api/dist/plain/index.js", undefined],
  ["/srv/api/node_modules/left/index.js", undefined],
  ["https://other.example/lib/index.js", undefined],
  [`https://shop.example/${script}`, "client.ts"],
  [`https://cdn.example/v2/client/${script}`, "client.ts"],
  ["https://shop.example/both-DJLYiFBs.js", undefined],
])("the script %s has the source %s", async (file, source) => {
  const { upload, sourceOf } = start({ files: memoryFiles() });
  await upload({
    "index.js": mapTo("index.ts"),
    "jobs/index.js": mapTo("jobs.ts"),
    "plain/index.js": undefined,
    [`client/${script}`]: mapTo("client.ts"),
    "client/both-DJLYiFBs.js": mapTo("one.ts"),
    "server/both-DJLYiFBs.js": mapTo("other.ts"),
  });
  expect(await sourceOf(file)).toBe(source);
});

test("two servers' uploads to one release add up, and count only with all their maps", async () => {
  const files = memoryFiles();
  const [a, b, c] = ["a.ts", "b.ts", "c.ts"].map((file) => mapTo(file));
  await Promise.all([
    start({ files }).upload({ "a.js": a }),
    start({ files }).upload({ "b.js": b }),
  ]);
  const { publish, sourceOf } = start({ files });
  expect(await publish({ "a.js": b, "c.js": c })).toEqual({
    status: 200,
    missing: [referenceTo(c).id],
  });
  expect([await sourceOf("/a.js"), await sourceOf("/b.js")]).toEqual(["a.ts", "b.ts"]);
});

test("a map of several parts survives a restart, and a sweep of the dicts' files", async () => {
  const files = memoryFiles();
  const first = start({ files, limits: { fileGraceTime: 1 } });
  await first.upload({ [script]: mapTo("süß.ts", { padding: "é".repeat(2 ** 21) }) });
  await first.server.sweepFiles();
  expect(await files.list("maps-1/maps/")).toHaveLength(2);
  expect(await start({ files }).sourceOf()).toBe("süß.ts");
});

test("an app keeps its latest 20 releases, and no map that nothing names", async () => {
  const pass = stopTheClock();
  const files = memoryFiles();
  const { upload, sendMap, sourceOf } = start({ files });
  const release = (number) => ({ app: "shop", release: String(number) });
  await upload({ [script]: mapTo("admin.ts") }, { app: "admin", release: "1" });
  await sendMap(mapTo("abandoned.ts"), release("never"));
  for (let number = 1; number <= 20; number++)
    await upload({ [script]: mapTo("a.ts") }, release(number));
  await pass(3601);
  await upload({ [script]: mapTo("again.ts") }, release(1));
  await upload({ [script]: mapTo("a.ts") }, release(21));
  const sources = [];
  for (const number of [1, 2, 3, 21]) sources.push(await sourceOf(undefined, release(number)));
  expect(sources).toEqual(["again.ts", undefined, "a.ts", "a.ts"]);
  expect(await sourceOf(undefined, { app: "admin", release: "1" })).toBe("admin.ts");
  expect(await files.list("")).toHaveLength(2 * 21);
});

describe("the server refuses", () => {
  const section = (line) => ({ offset: { line, column: 0 }, map: JSON.parse(mapTo("a.ts")) });
  test.each([
    ["", "It is not JSON."],
    [mapTo("a.ts").slice(0, 30), "It is not JSON."],
    ["[]", "It has no `mappings`"],
    [mapTo("a.ts", { version: 2 }), "Its `version` is not 3."],
    [mapTo(7), "Its `sources` are not all text."],
    [mapTo("a.ts", { mappings: "AAAA;A!" }), "line 2 of the script have a character that is not"],
    [mapTo("a.ts", { mappings: "AAAg" }), "a number that is cut short"],
    [mapTo("a.ts", { mappings: "AAA" }), "a segment of 3 numbers"],
    [mapTo("a.ts", { mappings: "ACAA" }), "a source that `sources` lacks"],
    [mapTo("a.ts", { mappings: "AAAAA" }), "a name that `names` lacks"],
    [mapTo("a.ts", { mappings: "AADA" }), "a negative position"],
    [mapTo("a.ts", { mappings: "gggggggB" }), "a number of over 32 bits"],
    [JSON.stringify({ version: 3, sections: [section(2), section(1)] }), "in rising order"],
  ])("the map %j by its script's name", async (text, reason) => {
    const files = memoryFiles();
    const { status, error } = await start({ files }).sendMap(text);
    expect([status, error.code, await files.list("")]).toEqual([400, "broken-map", []]);
    expect(error.message).toContain(`The source map of ${script} is refused: `);
    expect(error.message).toContain(reason);
  });

  test("a map or a release that is too large, and a path that leaves the build", async () => {
    const { sendMap, publish, post } = start({ files: memoryFiles() });
    const packed = gzipSync(Buffer.alloc(2 ** 26 + 1), { level: 1 });
    expect((await sendMap(packed, shop, { "content-encoding": "gzip" })).error).toEqual({
      code: "too-large",
      message: `The source map of ${script} is refused: It is larger than 64 MiB.`,
    });
    const scripts = Array.from({ length: 17 }, (_, index) => ({
      path: `${index}.js`,
      map: { ...referenceTo(String(index)), size: 2 ** 26 },
    }));
    const large = await post("/source-maps/release", JSON.stringify({ ...shop, scripts }));
    expect(large.error.message).toBe("A release may have 1 GiB of maps.");
    expect((await publish({ "../a.js": mapTo("a.ts") })).error.code).toBe("invalid");
  });

  test("whoever may not upload maps, and everyone if it has no file store", async () => {
    const authorize = (_request, { action }) => action !== "upload-maps";
    for (const [options, code] of [
      [{ files: memoryFiles(), authorize }, "unauthorized"],
      [{}, "no-files"],
    ]) {
      const { sendMap, publish } = start(options);
      const replies = [await sendMap(mapTo("a.ts")), await publish({ "a.js": undefined })];
      expect(replies.map(({ error }) => error.code)).toEqual([code, code]);
    }
  });
});

describe("a file store", () => {
  test("is listed once a second, whatever releases the records name", async () => {
    stopTheClock();
    const files = memoryFiles();
    const [list, get] = [vi.spyOn(files, "list"), vi.spyOn(files, "get")];
    const { sourceOf } = start({ files });
    for (let release = 0; release < 20; release++) await sourceOf(undefined, { release });
    expect([list.mock.calls.length, get.mock.calls.length]).toEqual([1, 0]);
  });

  test("that stalls holds up one batch, and the maps that were read still serve", async () => {
    const pass = stopTheClock();
    const files = memoryFiles();
    const { upload, sourceOf, said } = start({ files });
    await upload({ [script]: mapTo("a.ts") });
    await sourceOf();
    await pass(1);
    const list = vi.spyOn(files, "list").mockReturnValue(new Promise(() => {}));
    const first = sourceOf();
    while (list.mock.calls.length === 0) await new Promise(setImmediate);
    await pass(2.5);
    // The clock stands still, so a batch that waited would never end.
    expect([await first, await sourceOf()]).toEqual(["a.ts", "a.ts"]);
    await pass(60);
    expect(await sourceOf()).toBe("a.ts");
    expect(said("error").map((record) => JSON.stringify(record))).toEqual([
      expect.stringContaining("Uploaded source maps cannot be read: The file store did not answer"),
    ]);
  });

  test("that is down leaves sourceMaps working", async () => {
    const files = { ...memoryFiles(), list: () => Promise.reject(new Error("No bucket.")) };
    expect(await start({ files, sourceMaps: () => mapTo("a.ts") }).sourceOf()).toBe("a.ts");
  });

  test.each(["maps-1/maps/", "maps-1/releases/"])(
    "with damage in %s is mended by an upload",
    async (folder) => {
      const reports = listenForReports();
      const files = memoryFiles();
      const { upload, publish, sendMap, sourceOf, said } = start({ files });
      await upload({ [script]: mapTo("a.ts") });
      await files.put((await files.list(folder))[0], new TextEncoder().encode(mapTo("b.ts")));
      expect(await sourceOf()).toBeUndefined();
      expect(JSON.stringify([reports, said("error")])).toMatch(/damaged.* Upload /);
      const { missing } = await publish({ [script]: mapTo("a.ts") });
      if (missing.length > 0) await sendMap(mapTo("a.ts"));
      await publish({ [script]: mapTo("a.ts") });
      expect(await sourceOf()).toBe("a.ts");
    },
  );
});

test("version 1 of the uploaded maps opens whole", async () => {
  const fixture = JSON.parse(
    readFileSync(new URL("fixtures/maps-1.json", import.meta.url), "utf8"),
  );
  const files = memoryFiles();
  for (const [key, text] of Object.entries(fixture))
    await files.put(key, new TextEncoder().encode(text));
  const { sourceOf } = start({ files });
  expect(await sourceOf()).toBe("src/cart.ts");
  expect(await sourceOf("/srv/api/index.js")).toBe("src/api.ts");
  expect(await sourceOf("/srv/api/plain/index.js")).toBeUndefined();
  expect(await sourceOf(undefined, { release: "2.4.1" })).toBe("src/old.ts");
});

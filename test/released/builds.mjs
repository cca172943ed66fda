// The released builds and today's behind one interface, and what the tests here do with any of them.
import { onTestFinished } from "vitest";
import { importReleased, releases } from "../../scripts/released.mjs";
import { listenWithFetch } from "../support/http.mjs";

/** By name, oldest first. */
export const builds = {};
for (const release of releases) {
  const entries = ["index", "node", "server"].map((entry) => importReleased(entry, release));
  builds[release] = Object.assign({}, ...(await Promise.all(entries)));
}
builds.today = {
  ...(await import("daybook")),
  ...(await import("daybook/node")),
  ...(await import("daybook/server")),
};

/** The builds that have `update`, moves and migrations. */
export const format2Builds = Object.keys(builds).filter((name) => name !== "465c936");

/** Every way to give each role one of its builds, in which today's has a part. */
export function mixesOf(roles) {
  let mixes = [{}];
  for (const [role, names] of Object.entries(roles)) {
    mixes = mixes.flatMap((mix) => names.map((name) => ({ ...mix, [role]: name })));
  }
  return mixes.filter((mix) => Object.values(mix).includes("today"));
}

/** Twice round, so that each has what all the others sent. */
export async function syncAll(...dicts) {
  for (const dict of [...dicts, ...dicts]) await dict.sync();
}

/** A server on loopback over a folder. `replace` puts another build, or folder, at the same address. */
export async function startServer(build, folder, options = {}) {
  const create = ({ createServer, fileStorage }) =>
    createServer({ storage: fileStorage(folder), ...options });
  let server = create(build);
  onTestFinished(() => server.close());
  const { url } = await listenWithFetch((request) => server.fetch(request));
  async function replace(next, nextFolder = folder) {
    folder = nextFolder;
    const previous = server;
    server = create(next);
    await previous.close();
  }
  return { url, replace };
}

/** Opens a dict in a folder, synced if there is a `url`. `link.isOnline` cuts it off. */
export async function openIn(
  build,
  folder,
  { url, isOnline = true, live = false, ...options } = {},
  name = "board",
) {
  const link = { isOnline };
  const send = (...call) =>
    link.isOnline ? fetch(...call) : Promise.reject(new TypeError("offline"));
  const sync = url && build.httpSync({ url, live, fetch: send });
  const dict = await build.openDict(name, {
    storage: build.fileStorage(folder),
    sync,
    ...options,
  });
  onTestFinished(() => dict.close());
  const errors = [];
  dict.on("error", (error) => errors.push(error));
  return Object.assign(dict, { link, errors });
}

export const richValues = () => ({
  text: "é😀\ud800\n",
  $: "dollar",
  scalars: [undefined, NaN, -0, 12n, new Date(86_400_000), /a/gi, new URL("https://example.com/")],
  containers: [new Set([1]), new Map([[new Date(1), 2]]), new Uint8Array([1, 2])],
});

/** Makes every kind of released write below `key`, and gives the value that they leave there. */
export function writeEveryKind(dict, key) {
  dict.set(key, { list: ["a", "b"], text: "hello", count: 1, members: new Set(["x"]), gone: 1 });
  dict.set([key, "rich"], richValues());
  dict.ensure([key, "count"], 100);
  dict.transact(() => {
    dict.increment([key, "count"], 2);
    dict.push([key, "list"], "c");
    dict.push([key, "members"], "y");
  });
  dict.splice([key, "list"], 1, 1, "d", "e");
  dict.splice([key, "text"], 1, 4, "i");
  dict.pop([key, "members"], "x");
  dict.delete([key, "gone"]);
  dict.delete([key, "list", 0]);
  dict.undo();
  dict.set([key, "text"], "redone");
  dict.undo();
  dict.redo();
  dict.increment([key, "count"], 50);
  dict.undo();
  const list = ["a", "d", "e", "c"];
  return { list, text: "redone", count: 3, members: new Set(["y"]), rich: richValues() };
}

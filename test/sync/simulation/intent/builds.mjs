import { importReleased } from "../../../../scripts/released.mjs";

/** A build imports its dict and its client on first use, in real time, which no seed decides. */
export async function loadLazyParts({ openDict, memoryStorage, httpSync }) {
  const fetch = () => Promise.reject(new TypeError("The device is offline."));
  const sync = httpSync({ url: "http://first.invalid", fetch, live: false });
  const dict = await openDict("first", { storage: memoryStorage(), sync });
  dict.on("error", () => {});
  await dict.close();
}

/** A released build's client and server, or today's from dist/. */
export async function loadBuild(release) {
  const load = (entry) =>
    release ? importReleased(entry, release) : import(`../../../../dist/node/${entry}.js`);
  const client = await load("index");
  await loadLazyParts(client);
  return { ...client, ...(await load("server")), isFormat1: release === "465c936" };
}

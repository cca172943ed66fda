import { importReleased } from "../../../../scripts/released.mjs";

/** A released build's client and server, or today's from dist/. */
export async function loadBuild(release) {
  const load = (entry) =>
    release ? importReleased(entry, release) : import(`../../../../dist/node/${entry}.js`);
  return { ...(await load("index")), ...(await load("server")), isFormat1: release === "465c936" };
}

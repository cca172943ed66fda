// During a rolling upgrade, a released server and today's serve the same storage at once.
import { redisStorage } from "daybook/redis";
import { expect, it } from "vitest";
import { importReleased, releases } from "../../scripts/released.mjs";
import { startRedis } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, openIn, startServer, syncAll, writeEveryKind } from "./builds.mjs";

/** Each build's client writes through the other build's server. */
async function expectSharing(release, releasedStorage, todaysStorage) {
  const { today, [release]: released } = builds;
  const start = (build, storage) => startServer(build, scratchFolder(), { storage });
  const [oldServer, newServer] = [
    await start(released, releasedStorage),
    await start(today, todaysStorage),
  ];
  const one = await openIn(today, scratchFolder(), { url: oldServer.url, initial: { count: 0 } });
  const first = writeEveryKind(one, "first");
  await one.sync();
  const stored = await released.openDict("board", { storage: releasedStorage });
  await stored.compact();
  await stored.close();

  const other = await openIn(released, scratchFolder(), { url: newServer.url });
  await other.sync();
  const second = writeEveryKind(other, "second");
  await Promise.all(
    [one, other].map(async (dict) => {
      for (let round = 0; round < 10; round++) {
        dict.increment("count");
        await dict.sync();
      }
    }),
  );
  await syncAll(one, other);
  const expected = { first, second, count: 20 };
  expect([one.get([]), other.get([])]).toEqual([expected, expected]);
}

it.each(releases)("servers of %s and of today share a folder", async (release) => {
  const folder = scratchFolder();
  const storages = [release, "today"].map((name) => builds[name].fileStorage(folder));
  await expectSharing(release, ...storages);
});

describeWith("redis", "on Redis", () => {
  it.each(releases)("servers of %s and of today share the data", async (release) => {
    const { connect } = await startRedis();
    const released = await importReleased("redis", release);
    await expectSharing(
      release,
      released.redisStorage(await connect()),
      redisStorage(await connect()),
    );
  });
});

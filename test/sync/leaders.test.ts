import { memoryStorage } from "@daybook/storage";
import { expect, it, vi } from "vitest";
import { startSyncServer } from "../support/sync.mjs";

const upgraded = { version: 2, migrations: { 2: (state) => state } };

it.each([
  ["is read-only", { readOnly: true }, {}],
  ["has an older version", {}, upgraded],
])("pushes what a closed tab left, though the first tab %s", async (_, first, later) => {
  const host = await startSyncServer();
  const witness = await host.open();
  witness.set("title", "");
  await witness.sync();
  let isWatched = false;
  host.intercept = (request, forward) => {
    isWatched ||= request.url.endsWith("watch");
    return forward();
  };
  const storage = memoryStorage();
  await host.open({ storage, live: true, ...first });
  await vi.waitUntil(() => isWatched, { timeout: 10_000 });
  const idle = await host.open({ storage, live: true, ...later });
  await idle.sync();

  const closed = await host.open({ storage, isOnline: false, ...later });
  closed.set("title", "Left behind");
  await closed.close();
  const elsewhere = await host.open({ live: true, ...later });
  await expect.poll(() => elsewhere.get("title"), { timeout: 10_000 }).toBe("Left behind");
});

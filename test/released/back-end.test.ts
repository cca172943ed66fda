import { expect, it, onTestFinished } from "vitest";
import { releases } from "../../scripts/released.mjs";
import { listenWithFetch } from "../support/http.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, openIn, writeEveryKind } from "./builds.mjs";

it.each(releases)(
  "%s's client is followed, and gets what back-end code writes",
  async (release) => {
    const { createServer, fileStorage } = builds.today;
    const storage = fileStorage(scratchFolder());
    const server = createServer({ storage, authorize: () => "ada" });
    onTestFinished(() => server.close());
    const { url } = await listenWithFetch((request) => server.fetch(request));
    let followed;
    server.follow("witness", ({ get }) => (followed = get([])));

    const dict = await server.dicts.open("board", { user: "nightly" });
    const theirs = writeEveryKind(dict, "theirs");
    await dict.close();
    const client = await openIn(builds[release], scratchFolder(), { url });
    const own = writeEveryKind(client, "own");
    await client.sync();

    expect(client.get([])).toEqual({ theirs, own });
    const users = (await client.history()).map(({ user }) => user);
    expect([...new Set(users)]).toEqual(["nightly", "ada"]);
    await expect.poll(() => followed).toEqual({ theirs, own });
  },
);

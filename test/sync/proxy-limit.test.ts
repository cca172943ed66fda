// A write that is larger than a proxy lets through in one request.
import { createServer } from "@daybook/server";
import { expect, it, onTestFinished } from "vitest";
import { startSyncServer } from "../support/sync.mjs";

const photo = "x".repeat(500_000);

/** `choose` says which of two servers gets a part, given how many parts have come. */
async function writeBehindProxy(choose) {
  const host = await startSyncServer();
  const servers = [host.server, createServer({ storage: host.storage })];
  onTestFinished(() => servers[1].close());
  let parts = 0;
  host.intercept = async (request) => {
    const { url, method, headers } = request;
    const body = await request.text();
    if (body.length > 300_000) return new Response("Too large", { status: 413 });
    const index = url.endsWith("upload") ? choose(parts++, JSON.parse(body).upload) : 0;
    return servers[index].fetch(new Request(url, { method, headers, body }));
  };
  const dict = await host.open();
  dict.set("photo", photo);
  return dict;
}

it.each([
  ["the server changes midway", (parts) => Number(parts > 0)],
  ["two servers take turns", (parts) => parts % 2],
])("arrives when %s", async (_, choose) => {
  const dict = await writeBehindProxy(choose);
  await dict.sync();
  expect([dict.rejected.length, dict.get("photo") === photo]).toEqual([0, true]);
});

it("is kept while its parts never meet", async () => {
  const dict = await writeBehindProxy((_, { offset }) => Number(offset > 0));
  await expect(dict.sync()).rejects.toThrow(/too large for a proxy/);
  expect([dict.rejected.length, dict.status.pending]).toEqual([0, 1]);
});

// Values that the first release took, some of them outside its declared types.
import { describe, expect, it } from "vitest";
import { startEndpoint } from "../support/endpoint.mjs";
import { builds } from "./builds.mjs";

describe.each(["465c936", "today"])("%s", (name) => {
  const build = builds[name];

  it.each([{ timeout: 0 }, { timeout: "30s" }, { timeout: null }, { authenticator: "token" }])(
    "opens a dict whose sync has %o",
    async (options) => {
      const { url } = await startEndpoint(() => 503);
      const sync = build.httpSync({ url, live: false, ...options });
      const dict = await build.openDict("board", { storage: build.memoryStorage(), sync });
      dict.set("a", 1);
      expect(dict.get("a")).toBe(1);
      await dict.close();
    },
  );

  it("posts to a webhook whose headers are null", async () => {
    const endpoint = await startEndpoint();
    const handler = build.webhookHandler({ url: endpoint.url, headers: null });
    build
      .getNamespace(name)
      .getLogger("app", { handlers: [handler], propagate: false })
      .info("hi");
    await handler.close();
    expect(endpoint.messages()).toEqual(["hi"]);
  });
});

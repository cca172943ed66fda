import { expect, test } from "vitest";
import { launchProfile, openTab, servePage } from "../support/chromium.mjs";
import { describeWith } from "../support/requirements.mjs";

const source = `
  import * as daybook from "daybook";
  import * as config from "daybook/config";
  globalThis.daybook = { ...daybook, ...config };`;

const yaml = `
stores:
  terminal: {type: io, format: "$level $message"}
  saved: {type: storage, storage: indexeddb}
  hook:
    type: webhook
    uri: /hook
    level: error
    key_map: {text: message}
    outbox: local_storage
    authenticator: {type: bearer, token: "\${TOKEN}"}
loggers:
  root: {level: info, stores: [terminal, saved, hook]}`;

describeWith("chromium", "applyConfig in a browser", () => {
  test("logs to the console, IndexedDB and a webhook, and refuses Node's stores", async () => {
    const posted = [];
    const { url } = await servePage({
      source,
      async fallback(request) {
        if (request.method === "POST") {
          posted.push([request.headers.get("authorization"), await request.json()]);
        }
        return new Response("ok");
      },
    });
    const page = await openTab(await launchProfile(), url);
    const printed = [];
    page.on("console", (message) => printed.push(message.text()));
    const apply = (text) =>
      page.evaluate((text) => void daybook.applyConfig(text, { env: { TOKEN: "t" } }), text);

    await apply(yaml);
    await expect(apply("stores:\n  io: {file: a.log}")).rejects.toThrow(
      "line 2, column 3: stores.io: This needs Node, and cannot be used here.",
    );
    await page.evaluate(() => (daybook.getLogger("app").error("boom"), daybook.flush()));
    expect(posted).toEqual([["Bearer t", { text: "boom" }]]);
    await expect.poll(() => printed).toEqual(["error boom"]);

    await page.reload();
    await apply(yaml);
    const saved = await page.evaluate(() => daybook.getHandler("saved").read());
    expect(saved).toMatchObject([{ name: "app", message: "boom" }]);
  });
});

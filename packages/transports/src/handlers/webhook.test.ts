import { createHmac } from "node:crypto";
import { describe, expect, test } from "vitest";
import { attach } from "../../../../test/support/attach.mjs";
import { startEndpoint } from "../../../../test/support/endpoint.mjs";
import { hmacAuth, webhookHandler } from "../index.js";

async function deliver(options, write, answer) {
  const endpoint = await startEndpoint(answer);
  const handler = webhookHandler({ url: endpoint.url, ...options });
  const { log, reports } = attach(handler);
  write(log);
  await handler.flush();
  return { ...endpoint, reports };
}

describe("the body", () => {
  test("is exactly the mapped keys without tags", async () => {
    const options = { keyMap: { text: "message" }, useTags: false };
    const { requests } = await deliver(options, (log) => log.info("a <b>", { id: 7 }));
    expect(requests.map(({ text }) => text)).toEqual(['{"text":"a <b>"}']);
    expect(requests[0].headers["content-type"]).toBe("application/json");
  });

  test("has the tags, never over a mapped key or a fixed field", async () => {
    const keyMap = { text: "message", at: "timestamp", v: "value", who: "user" };
    const { accepted } = await deliver({ keyMap, data: { app: "shop" } }, (log) =>
      log.info("hi", { text: "no", app: "no", user: "ann", timestamp: new Date(0) }),
    );
    expect(accepted()).toEqual([
      { app: "shop", text: "hi", at: "1970-01-01T00:00:00.000Z", v: null, who: "ann", user: "ann" },
    ]);
  });

  test("is the whole record without a key map", async () => {
    const { accepted } = await deliver({}, (log) => log.warn("hi", { value: [1], id: 7 }));
    const expected = { level: "warn", name: "app", message: "hi", value: [1], tags: { id: 7 } };
    expect(accepted()).toMatchObject([expected]);
  });

  test("has the call site if `topic` is mapped", async () => {
    const { accepted } = await deliver({ keyMap: { at: "topic" } }, (log) => log.info("hi"));
    expect(accepted()[0].at).toMatch(/webhook\.test\.ts:\d+\]$/);
  });

  test("may be any text, with its own type and method", async () => {
    const headers = { "Content-Type": "text/plain" };
    const body = ({ level, message }) => `${level}\n${message}`;
    const { requests } = await deliver({ body, headers, method: "PUT" }, (log) => log.info("hi"));
    expect(requests).toMatchObject([
      { method: "PUT", text: "info\nhi", headers: { "content-type": "text/plain" } },
    ]);
  });

  test("is signed as it is sent, compressed", async () => {
    const options = { gzip: true, authenticator: hmacAuth({ secret: "s" }) };
    const { requests, messages } = await deliver(options, (log) => log.info("hi"));
    const signature = createHmac("sha256", "s").update(requests[0].bytes).digest("hex");
    expect(requests[0].headers).toMatchObject({
      "content-encoding": "gzip",
      "x-signature": `sha256=${signature}`,
    });
    expect(messages()).toEqual(["hi"]);
  });

  test("keeps its secrets only when asked to", async () => {
    const write = (log) => log.info("hi", { Password: "p" });
    expect((await deliver({}, write)).accepted()[0].tags).toEqual({ Password: "[redacted]" });
    expect((await deliver({ redact: false }, write)).accepted()[0].tags).toEqual({ Password: "p" });
  });
});

describe("batches", () => {
  const numbers = (count) => Array.from({ length: count }, (_, number) => `${number}`);
  const writeAll = (messages) => (log) => messages.forEach((message) => log.info(message));

  test("are arrays of up to the given size", async () => {
    const { requests, messages } = await deliver({ batch: 4 }, writeAll(numbers(9)));
    expect(requests.map(({ json }) => json.length)).toEqual([4, 4, 1]);
    expect(messages()).toEqual(numbers(9));
  });

  test("lose only the record that is refused", async () => {
    const answer = ({ json }) => (json.some(({ message }) => message === "13") ? 400 : 200);
    const { messages, reports } = await deliver({ batch: true }, writeAll(numbers(40)), answer);
    expect(messages()).toEqual(numbers(40).toSpliced(13, 1));
    expect(reports).toEqual([expect.stringContaining("1 record")]);
  });

  test("are split, and records cut, for an endpoint that answers 413", async () => {
    const written = [...numbers(50), "é".repeat(30_000), "last"];
    const answer = ({ bytes }) => (bytes.length > 3000 ? 413 : 200);
    const { messages, reports } = await deliver({ batch: true }, writeAll(written), answer);
    const cut = expect.stringMatching(/^é{200,}…\[cut from 30000 characters\]$/);
    expect([messages(), reports]).toEqual([[...numbers(50), cut, "last"], []]);
  });
});

test("a plain webhook to Slack's host escapes, cuts, and keeps to its rate", async () => {
  const posts = [];
  const fetch = async (_url, { body }) => {
    posts.push({ ...JSON.parse(body), time: performance.now() });
    return new Response("ok");
  };
  const url = "https://hooks.slack.com/services/T/B/X";
  const handler = webhookHandler({ url, fetch, keyMap: { text: "message" }, batch: true });
  const { log } = attach(handler);
  log.error("<!channel> a & b", { link_names: true });
  log.error("&".repeat(50_000));
  await handler.flush();
  expect(posts[0]).toEqual({ text: "&lt;!channel&gt; a &amp; b", time: expect.any(Number) });
  expect(posts[1].text).toBe(`${"&amp;".repeat(798)}…[cut]`);
  expect(posts[1].time - posts[0].time).toBeGreaterThan(990);
});

test("a custom body for Slack gets escaped keys too", async () => {
  const texts = [];
  const fetch = async (_url, { body }) => {
    texts.push(JSON.parse(body).text);
    return new Response("ok");
  };
  const body = ({ tags }) => ({ text: JSON.stringify(tags) });
  const handler = webhookHandler({ url: "https://hooks.slack.com/services/T/B/X", fetch, body });
  attach(handler).log.error("refused", { "<!here>": [{ "<!channel>": 1 }] });
  await handler.flush();
  expect(texts).toEqual(['{"&lt;!here&gt;":[{"&lt;!channel&gt;":1}]}']);
});

test.each([
  [{ url: undefined }, "`url`"],
  [{ url: "hooks.example/s3cret" }, "`url`"],
  [{ url: "https://ann:s3cret@hooks.example/" }, "`url`"],
  [{ url: "http://127.0.0.1/", timeout: -1 }, "`timeout`"],
  [{ url: "http://127.0.0.1/", batch: -2 }, "`batch`"],
])("bad options are refused without quoting the URL: %j", (options, named) => {
  expect(() => webhookHandler(options)).toThrow(named);
  expect(() => webhookHandler(options)).not.toThrow("s3cret");
});

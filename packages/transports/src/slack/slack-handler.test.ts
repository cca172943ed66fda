import { expect, test } from "vitest";
import { attach } from "../../../../test/support/attach.mjs";
import { startEndpoint } from "../../../../test/support/endpoint.mjs";
import { slackHandler } from "../index.js";

async function post(write, options) {
  const endpoint = await startEndpoint();
  const handler = slackHandler({ url: endpoint.url, ...options });
  await write(attach(handler).log, endpoint);
  await handler.flush();
  return { texts: endpoint.messages(), times: endpoint.requests.map(({ time }) => time) };
}

test("a message has the level, text, stack, cause, tags and the records before it", async () => {
  const timestamp = new Date(0);
  const cause = Object.assign(new Error("disk full"), { code: "ENOSPC" });
  cause.stack = "Error: disk full\n    at write (disk.js:1:1)";
  const error = new TypeError("no cart", { cause });
  error.stack = "TypeError: no cart\n    at save (cart.js:7:3)";
  const { texts } = await post(
    (log) => {
      for (const step of ["opened", "added", "paid"]) log.info(step, { timestamp });
      log.info("another request", { requestId: 9 });
      log.logVerbatim("set", { diary: "private" });
      log.error("save failed", { error, order: 7, timestamp });
    },
    { context: 2 },
  );
  expect(texts.map((text) => text.replace(/host: .*/, "host: here").split("\n"))).toEqual([
    [
      "*ERROR* in `app` at 1970-01-01T00:00:00.000Z",
      ...["```", "save failed", "```"],
      ...["```", "TypeError: no cart", "    at save (cart.js:7:3)"],
      ...["Caused by Error: disk full", "    at write (disk.js:1:1)", '{"code":"ENOSPC"}', "```"],
      ...["```", "host: here", "order: 7", "```"],
      "Before it:",
      ...["```", "00:00:00 info app: added", "00:00:00 info app: paid", "```"],
    ],
  ]);
});

test("users' text pings nobody, and cannot leave its block", async () => {
  const { texts } = await post((log) => {
    log.info("<@U1>");
    log.error("<!channel> a & b ``` *bold*", {
      "<!here>": "<#C1>",
      error: new Error("<!everyone>"),
    });
  });
  expect(texts[0]).toContain("&lt;!channel&gt; a &amp; b `\u200b`\u200b` *bold*");
  expect(texts[0]).not.toMatch(/[<>]/);
});

test("the largest record fits one message, with whole entities and characters", async () => {
  const huge = "&😀".repeat(15_000);
  const { texts } = await post((log) => {
    for (let count = 0; count < 9; count++) log.info(huge);
    log.error(huge, { error: new Error(huge), a: huge, b: huge, value: [huge] });
  });
  expect(texts[0].length).toBeLessThanOrEqual(4000);
  expect(texts[0]).not.toMatch(/&(?!amp;)|\p{Cs}/u);
  expect(texts[0]).toContain("slack-handler.test.ts");
});

test("5,000 repeats become a count, a second apart, and another error gets through", async () => {
  const { texts, times } = await post(async (log, endpoint) => {
    for (let count = 0; count < 5000; count++) {
      log.error(new Error("render loop"));
      if (count === 2500) log.error("something else");
    }
    // The count comes by itself, without a flush.
    await expect.poll(() => endpoint.requests.length).toBe(3);
  });
  expect(texts).toEqual([
    expect.stringContaining("render loop"),
    expect.stringContaining("something else"),
    expect.stringMatching(/^Repeated 4999 more times, 5000 in all[^]*render loop/),
  ]);
  expect(Math.min(times[1] - times[0], times[2] - times[1])).toBeGreaterThan(990);
});

test("a crowd of different errors shares messages", async () => {
  const written = Array.from({ length: 20 }, (_, number) => `failed #${number}`);
  const { texts } = await post((log) => written.forEach((text) => log.error(text)), { context: 0 });
  expect(texts.join().match(/failed #\d+/g)).toEqual(written);
  expect(texts.length).toBeLessThan(5);
});

test("an HTTP error's credentials reach neither the message nor its context", async () => {
  const error = Object.assign(new Error("401"), {
    config: { headers: { Authorization: "s3cret" } },
  });
  const { texts } = await post((log) => {
    log.info("GET /me?access_token=s3cret");
    log.error(error);
  });
  expect(texts[0]).toContain('{"Authorization":"[redacted]"}');
  expect(texts[0]).not.toContain("s3cret");
});

test("behind a collector, the records before an error are its own client's", async () => {
  const { texts } = await post((log) => {
    log.info("mine", { client: { session: "a" } });
    log.info("a stranger's", { client: { session: "b" } });
    log.info("the server's");
    log.error("failed", { client: { session: "a" } });
  });
  expect(texts[0].split("Before it:")[1]).toMatch(/^\n```\n\S+ info app: mine\n```$/);
});

test("an error logged by itself has its message shown once", async () => {
  const { texts } = await post((log) => log.error(new Error("no cart")));
  expect(texts[0].match(/.*no cart/g)).toEqual(["Error: no cart"]);
});

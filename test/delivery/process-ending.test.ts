import { describe, expect, test } from "vitest";
import { startEndpoint } from "../support/endpoint.mjs";
import { freePort } from "../support/http.mjs";
import { startScript } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

/** A script with one handler, and with an outbox if it is given a folder. */
const script = ({ handler = "webhookHandler", url, folder, options }, body) => `
  import { configure, getLogger, ${handler} } from "daybook";
  import { fileStorage } from "daybook/node";
  const outbox = ${folder && `fileStorage(${JSON.stringify(folder)})`};
  configure({ handlers: [${handler}({ url: "${url}/s3cret", outbox, ...${JSON.stringify(options)} })] });
  const log = getLogger();
  ${body}`;
const run = (setUp, body = 'log.error("once");') => startScript(script(setUp, body)).ended;

test("a short script's record is sent, through a failure too, and the script ends", async () => {
  const endpoint = await startEndpoint((_, number) => (number === 1 ? 503 : 200));
  const { code, stderr } = await run({ url: endpoint.url });
  expect([code, stderr, endpoint.messages()]).toEqual([0, "", ["once"]]);
});

test("a script waits for Slack's pace, and for its counts", async () => {
  const endpoint = await startEndpoint();
  await run(
    { handler: "slackHandler", url: endpoint.url },
    'for (const _ of "abc") log.error("x")',
  );
  expect(endpoint.messages()).toEqual([
    expect.stringMatching(/^\*ERROR/),
    expect.stringMatching(/^Repeated 2 more times/),
  ]);
});

describe("Slack's counts, with flush() and then process.exit()", () => {
  const flushedErrors = (rounds, errors) => `
    const { flush } = await import("daybook");
    for (let round = 0; round < ${rounds}; round++) {
      for (let count = 0; count < ${errors}; count++) log.error("x");
      await flush();
    }
    process.exit(3);`;
  const totals = (endpoint) => endpoint.messages().map((text) => /(\d+) in all/.exec(text)?.[1]);

  test("are all posted, and few, though every error is flushed", async () => {
    const endpoint = await startEndpoint();
    const options = { headers: { "X-Team": "shop" } };
    const setUp = { handler: "slackHandler", url: endpoint.url, options };
    expect(await run(setUp, flushedErrors(200, 1))).toMatchObject({ code: 3, stderr: "" });
    expect(totals(endpoint).at(-1)).toBe("200");
    expect(endpoint.requests.length).toBeLessThanOrEqual(5);
    expect(endpoint.requests.at(-1).headers).toMatchObject({
      "content-type": "application/json",
      "x-team": "shop",
    });
  });

  test("are posted once if the flush took them", async () => {
    const endpoint = await startEndpoint();
    const ended = await run({ handler: "slackHandler", url: endpoint.url }, flushedErrors(1, 50));
    expect(ended).toMatchObject({ code: 3, stderr: "" });
    expect(totals(endpoint)).toEqual([undefined, "50"]);
  });

  test.each([500, "hang"])("are reported as lost if the last reply is %s", async (reply) => {
    const endpoint = await startEndpoint((_, number) => (number > 2 ? reply : 200));
    const body = `
      log.error("x");
      log.error("x");
      await (await import("daybook")).flush();
      log.error("x");
      process.exit(3);`;
    const { code, stderr } = await run({ handler: "slackHandler", url: endpoint.url }, body);
    expect([code, stderr]).toEqual([3, expect.stringContaining("ended with 1 undelivered")]);
  });
});

test("a crash sends the counts that are not yet due", async () => {
  const endpoint = await startEndpoint();
  const body = `
    (await import("daybook")).captureErrors();
    log.error("x");
    log.error("x");
    await (await import("daybook")).flush();
    log.error("x");
    setImmediate(() => { throw new Error("boom"); });`;
  await run({ handler: "slackHandler", url: endpoint.url }, body);
  expect(endpoint.messages().join()).toContain("3 in all");
});

test("a dead endpoint does not keep a script from ending, and the loss is reported", async () => {
  const urls = [
    `http://127.0.0.1:${await freePort()}`,
    (await startEndpoint(() => "hang")).url,
    (await startEndpoint(() => 410)).url,
    (await startEndpoint(() => [429, { "retry-after": "3000" }])).url,
  ];
  for (const { code, stderr } of await Promise.all(urls.map((url) => run({ url })))) {
    expect([code, stderr]).toEqual([0, expect.stringContaining("ended with 1 undelivered")]);
    expect(stderr).not.toContain("s3cret");
  }
});

test.each([
  ["process.exit()", "process.exit(3)", { code: 3 }],
  ["SIGTERM", "process.kill(process.pid); setInterval(() => {}, 1000)", { signal: "SIGTERM" }],
])("after %s, the next run sends what the outbox kept", async (_, ending, status) => {
  const endpoint = await startEndpoint(() => 503);
  const setUp = { url: endpoint.url, folder: scratchFolder() };
  expect(await run(setUp, `log.info("a"); log.info("b"); ${ending}`)).toMatchObject(status);
  endpoint.answer = () => 200;
  await run(setUp, "");
  // An exit in the middle of a write may leave a line twice.
  expect([...new Set(endpoint.messages())]).toEqual(["a", "b"]);
});

test("a run that logs nothing sends all that the outbox kept, at Slack's pace", async () => {
  const endpoint = await startEndpoint();
  const setUp = { handler: "slackHandler", url: endpoint.url, folder: scratchFolder() };
  await run(setUp, 'for (const text of "xyz") log.error(text); process.exit()');
  await run(setUp, "");
  expect(endpoint.messages().map((text) => text.split("\n")[2])).toEqual(["x", "y", "z"]);
});

test.each([
  ["memory", () => undefined],
  ["an outbox", scratchFolder],
])("with the endpoint down, a queue in %s stays within a small heap", async (_, makeFolder) => {
  const { url } = await startEndpoint(() => 503);
  const setUp = { url, folder: makeFolder(), options: { maxRecords: 100, redact: false } };
  const body = `
    for (let count = 0; count < 6000; count++) {
      log.info(count + "x".repeat(30_000));
      if (count % 20 === 0) await new Promise(setImmediate);
    }
    process.exit(0);`;
  // 180 MB are logged. On a slow disk, the queue holds a full backlog (16 MB) and a write as large.
  const env = { NODE_OPTIONS: "--max-old-space-size=72" };
  expect(await startScript(script(setUp, body), { env }).ended).toMatchObject({ code: 0 });
});

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { memoryHandler } from "@daybook/core";
import { describe, expect, onTestFinished, test } from "vitest";
import { attach } from "../../../../test/support/attach.mjs";
import { startEndpoint } from "../../../../test/support/endpoint.mjs";
import { collectorHandler, otlpHandler, slackHandler, webhookHandler } from "../index.js";
import { datastoreHandler, syslogHandler } from "../node/index.js";

const card = "4242 4242 4242 4242";

function overHttp(make, own) {
  return async (options) => {
    const { url, requests } = await startEndpoint();
    const handler = make({ url, ...own, ...options });
    return { handler, received: () => requests.map(({ text }) => text).join("\n") };
  };
}

async function overUdp(options) {
  const datagrams = [];
  const socket = createSocket("udp4").on("message", (data) => datagrams.push(data));
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => socket.close());
  const handler = syslogHandler({ host: "127.0.0.1", port: socket.address().port, ...options });
  return { handler, received: () => datagrams.join("\n") };
}

const senders = {
  collector: overHttp(collectorHandler),
  Slack: overHttp(slackHandler),
  webhook: overHttp(webhookHandler),
  OTLP: overHttp(otlpHandler),
  Datastore: overHttp(datastoreHandler, { projectId: "shop", authenticator: () => {} }),
  syslog: overUdp,
};

/** Sends what `write` logs, whose last record says "last". */
async function send(start, options, write) {
  const { handler, received } = await start(options);
  const { log, reports } = attach(handler);
  const memory = memoryHandler();
  log.addHandler(memory);
  write(log);
  await handler.flush();
  await expect.poll(received).toContain("last");
  return { sent: received(), reports, others: memory.records };
}

describe.each(Object.entries(senders))("%s", (_, start) => {
  test("scrubs all of a record's text, and for itself alone", async () => {
    const text = `ada@example.com tok_abc ${card}`;
    const { sent, others } = await send(start, { scrub: ["emails", /tok_\w+/] }, (log) => {
      log.info(`before ${text}`);
      const error = new Error(text, { cause: new Error(text) });
      log.error(`last ${text}`, {
        error,
        topic: text,
        value: [5555555555554444],
        [text]: { text },
      });
    });
    expect(sent).toContain("last [redacted] [redacted] [redacted]");
    expect(sent).not.toMatch(/ada@|tok_|4242 |55555555/);
    expect(others[1].error.message).toBe(text);
  });

  test.each([
    [{}, "[redacted]"],
    [{ redact: false }, card],
    [{ redact: false, scrub: ["cards"] }, "[redacted]"],
  ])("with %j sends a card as %s", async (options, expected) => {
    const { sent } = await send(start, options, (log) => log.error(`last ${card}`));
    expect(sent).toContain(`last ${expected}`);
  });

  test("sends a transform's result, scrubbed, and nothing where it drops or fails", async () => {
    const faults = {
      dropped: () => undefined,
      threw: () => JSON.parse("{"),
      partial: ({ message }) => ({ message }),
      nothing: () => null,
      late: () => Promise.reject(new Error("unseen")),
    };
    const transform = (record) => {
      if (faults[record.message]) return faults[record.message](record);
      record.tags.order.note = card;
      record.timestamp.setTime(0);
      return record;
    };
    const { sent, reports, others } = await send(start, { transform }, (log) => {
      for (const message of Object.keys(faults)) log.error(message, { kept: "private" });
      log.error("last", { order: { note: "private" } });
    });
    expect(sent).toContain("[redacted]");
    expect(sent).not.toMatch(/private|4242 /);
    const refusal = expect.stringContaining("`transform` must return a record");
    expect(reports).toEqual([expect.stringContaining("JSON"), refusal, refusal, refusal]);
    expect(others.at(-1).tags).toEqual({ order: { note: "private" } });
    expect(others.at(-1).timestamp.getTime()).not.toBe(0);
  });

  test("refuses a wrong setting when it is made", async () => {
    await expect(start({ scrub: ["phones"] })).rejects.toThrow('not "phones"');
    await expect(start({ transform: "trim" })).rejects.toThrow("must be a function");
  });
});

test("a secret stays hidden when a pattern matches its name", async () => {
  const { sent } = await send(senders.webhook, { scrub: [/passw\w+/] }, (log) =>
    log.error("last password=s3cret", { password: "s3cret" }),
  );
  expect(sent).not.toContain("s3cret");
});

test("the kin of a password are hidden", async () => {
  const keys = ["passwd", "private_key", "credentials", "DB_PWD", "passphrase", "secretAccessKey"];
  const tags = Object.fromEntries(keys.map((key) => [key, "s3cret"]));
  const { sent } = await send(senders.webhook, {}, (log) =>
    log.error(`last ${new URLSearchParams(tags)} ${JSON.stringify(tags)}`, tags),
  );
  expect(sent).not.toContain("s3cret");
});

test("Slack's cuts of a title and of the records before it split no match", async () => {
  const options = { scrub: [/<[^>]+>/] };
  const { sent } = await send(senders.Slack, options, (log) => {
    const text = `last <s3cret${" ".repeat(2000)}>`;
    log.info(text);
    for (let count = 0; count < 2; count++) log.error(text);
  });
  expect(sent).toMatch(/Before it[^]*Repeated 1 more time/);
  expect(sent).not.toContain("s3cret");
});

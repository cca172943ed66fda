import { once } from "node:events";
import { createServer } from "node:net";
import { memoryStorage } from "@daybook/storage";
import { slackHandler } from "@daybook/transports";
import { syslogHandler } from "@daybook/transports/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { intercepted, startCollecting } from "../../../../test/support/collecting.mjs";
import { startEndpoint } from "../../../../test/support/endpoint.mjs";

const failure = (message, tags) => ({ level: "error", message, tags });

function collectInto(handler) {
  onTestFinished(() => handler.close().catch(() => {}));
  return startCollecting({ logging: { handlers: [handler] } });
}

test.each([100, 450])("an alert behind %i others is saved before the reply", async (count) => {
  // The whole flood falls in one second.
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => vi.useRealTimers());
  const saved = [];
  const outbox = intercepted(memoryStorage(), async (method, _name, call, [lines]) => {
    const result = await call();
    if (method === "append") saved.push(...lines);
    return result;
  });
  const slack = await startEndpoint();
  const handler = slackHandler({ url: slack.url, outbox });
  const noise = Array.from({ length: count }, (_, number) =>
    failure("noise", { fingerprint: `f${number}`, environment: "staging", user: "bot" }),
  );
  await collectInto(handler).send([...noise, failure("checkout is down", { user: "ann" })]);
  expect(saved.join()).toContain("checkout is down");
  expect(saved.length).toBeLessThan(110);
  await handler.flush();
  expect(slack.messages().join()).toContain("checkout is down");
  expect(slack.requests.length).toBeLessThan(5);
});

test("a transform that throws is reported, and costs only its own record's alert", async () => {
  const slack = await startEndpoint();
  const transform = (record) => ({ ...record, message: record.tags.user.trim() });
  const handler = slackHandler({ url: slack.url, transform });
  const { send, messages, reports, health } = collectInto(handler);
  await send([failure("cron failed"), failure("payment failed", { user: "ann" })]);
  await handler.flush();
  expect(await messages()).toEqual(["cron failed", "payment failed"]);
  expect(reports).toEqual([expect.stringContaining("the transform failed: TypeError")]);
  expect(slack.messages()).toEqual([expect.stringContaining("ann")]);
  expect(await health()).toBe(200);
});

test("a syslog relay that is down stops no intake", async () => {
  const relay = createServer().listen(0, "127.0.0.1");
  await once(relay, "listening");
  const { port } = relay.address();
  await once(relay.close(), "close");
  const handler = syslogHandler({ host: "127.0.0.1", port, protocol: "tcp" });
  const { send, messages, reports, health } = collectInto(handler);
  await send(["first"]);
  await expect.poll(() => reports.join()).toContain("Could not reach syslog");
  await send(["second"]);
  expect(await messages()).toEqual(["first", "second"]);
  expect(await health()).toBe(200);
});

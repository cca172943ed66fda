import { slackHandler } from "@daybook/transports";
import { expect, test } from "vitest";
import { startCollecting } from "../../../../test/support/collecting.mjs";
import { startEndpoint } from "../../../../test/support/endpoint.mjs";
import { sampleRecord } from "../../../../test/support/logging.mjs";
import { serverScrubber } from "./scrub.js";

const client = { session: "4242424242424242", origin: "https://shop.test" };
const collected = (fields, tags) => sampleRecord({ ...fields, tags: { client, ...tags } });

test("cards go, and the secrets that older senders miss, but not those that they chose to send", () => {
  const tags = { passwd: "a", db: { private_key: "a", Credentials: { id: 1 } }, password: "sent" };
  const message = '4242 4242 4242 4242 ?passwd=a&token=sent {"privateKey":"a"}';
  expect(serverScrubber()(collected({ message }, tags))).toEqual(
    collected(
      { message: '[redacted] ?passwd=[redacted]&token=sent {"privateKey":"[redacted]"}' },
      {
        passwd: "[redacted]",
        db: { private_key: "[redacted]", Credentials: "[redacted]" },
        password: "sent",
      },
    ),
  );
});

test("a card that is a secret's value goes whole", () => {
  const { message } = serverScrubber()(collected({ message: "passwd=4242 4242 4242 4242 sent" }));
  expect(message).toBe("passwd=[redacted] sent");
});

test("settings, folders and prose stay, and a private key's body goes", () => {
  const tags = { credentials: "include", withCredentials: true, PWD: "/srv/app" };
  const record = collected({ message: "Error: invalid_credentials: account locked" }, tags);
  expect(serverScrubber()(record)).toEqual(record);
  const message = "{ passwd: 'a' } -----BEGIN EC PRIVATE KEY-----\nMHcC\n-----END";
  expect(serverScrubber()(collected({ message })).message).toBe(
    "{ passwd: '[redacted]' } -----BEGIN EC PRIVATE KEY-----[redacted]-----END",
  );
});

test("what a page leaves of a dump goes", () => {
  const message = "{ token: 'a' }\nprivate_key: [redacted]\nMIIE\nvQ==\n-----END PRIVATE KEY-----";
  expect(serverScrubber()(collected({ message })).message).toBe(
    "{ token: '[redacted]' }\nprivate_key: [redacted]\n[redacted]-----END PRIVATE KEY-----",
  );
});

test.each([
  [undefined, "4242424242424242 passwd=a"],
  [["cards"], "[redacted] passwd=a"],
])("with redact: false and scrub: %j, a server keeps %j", async (scrub, expected) => {
  const { send, server } = startCollecting({ redact: false, scrub });
  await send([{ message: "4242424242424242 passwd=a", tags: { passwd: "a" } }]);
  expect(await server.records.read()).toMatchObject([{ message: expected, tags: { passwd: "a" } }]);
  expect(() => startCollecting({ redact: ["passwd"] })).toThrow("redact must be true or false");
});

test("a record with nothing to scrub is not copied", () => {
  const record = sampleRecord({ tags: { client: { session: "a" }, list: [{ a: 1 }] } });
  expect(serverScrubber(["emails"])(record)).toBe(record);
});

test("the server's own tag keeps its session, and its users apart", () => {
  const scrub = serverScrubber(["emails", /\d+|session/]);
  const clientOf = (user) => scrub(collected({}, { client: { ...client, user } })).tags.client;
  const [ada, bob] = ["ada@example.com", "bob@example.com"].map(clientOf);
  expect(ada).toEqual({ ...client, user: expect.stringMatching(/^\[redacted \w+\]$/) });
  expect(bob.user).not.toBe(ada.user);
});

test("data of any depth is taken", () => {
  const value = JSON.parse(`${"[".repeat(50_000)}4242424242424242${"]".repeat(50_000)}`);
  expect(JSON.stringify(serverScrubber()(collected({ value })).value)).toMatch(/^\[+"\[cut\]"\]+$/);
});

/** What Slack hears of one fault that happens three times, from a handler with these options. */
async function announce(options) {
  const slack = await startEndpoint();
  const handler = slackHandler({ url: slack.url, ...options });
  const { server, send, messages } = startCollecting({
    logging: { handlers: [handler] },
    publicUrl: "https://logs.test",
  });
  const message = `declined 4242424242424242 <s3cret${" ".repeat(400)}>`;
  const stack = `Error: ${message}\n    at pay (https://shop.test/<s3cret>/pay.js:1:2)`;
  const failure = { level: "error", message, error: { type: "Error", message, stack } };
  const tags = { app: "<s3cret>" };
  await send([{ message, tags }, ...Array(3).fill({ ...failure, tags })]);
  const kept = await messages();
  await server.close();
  await handler.close();
  expect(kept[1]).toMatch(/^declined \[redacted\] <s3cret/);
  const [alert, count, ...more] = slack.requests.map(({ text }) => text);
  expect(alert).toMatch(/Before it[^]*https:\/\/logs\.test\/inspector/);
  expect(count).toContain("Repeated 2 more times");
  expect(more).toEqual([]);
  return alert + count;
}

test("a Slack handler's own patterns reach all that the server's verdict gives it", async () => {
  const sent = await announce({ scrub: [/<[^>]+>/] });
  expect(sent).toContain("[redacted]/pay.js");
  expect(sent).not.toMatch(/s3cret|424242/);
});

test("a verdict outlives a transform, and brings back nothing that the transform took out", async () => {
  const transform = ({ timestamp, level, levelnum, name, hostname, pid }) => {
    return { timestamp, level, levelnum, name, hostname, pid, message: "hidden", tags: {} };
  };
  expect(await announce({ transform })).not.toMatch(/s3cret|pay\.js|declined/);
});

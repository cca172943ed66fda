import { expect, test } from "vitest";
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

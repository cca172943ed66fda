import { expect, test } from "vitest";
import { accessRules } from "./access.js";

const rulesFor = (address, options = {}, token = undefined) =>
  accessRules({ host: address, token: true, ...options }, address, token);

test.each(["0.0.0.0", "::", "192.0.2.1", "::ffff:192.0.2.1", "::1:2"])(
  "%s needs a token or --no-token",
  (address) => {
    expect(() => rulesFor(address)).toThrow("Set DAYBOOK_TOKEN");
    expect(() => rulesFor(address, {}, " ")).toThrow("Set DAYBOOK_TOKEN");
    expect(rulesFor(address, {}, "secret").authorize).toBeDefined();
    expect(rulesFor(address, { token: false }).authorize).toBeUndefined();
  },
);

test.each([
  ["127.0.0.1:7070", true, true],
  ["LOCALHOST.:80", true, true],
  ["app.localhost", true, true],
  ["[::1]:7070", true, true],
  ["sync.example:8443", true, true],
  ["192.0.2.1:7070", false, true],
  ["other.example:7070", false, false],
  ["127.0.0.1.other.example", false, false],
  ["localhost.other.example", false, false],
  ["other.example/.localhost", false, false],
  [undefined, false, false],
])("without a token, Host %s: %s on loopback, %s on every address", (host, narrow, wide) => {
  const options = { token: false, allowHost: ["Sync.example"] };
  expect(rulesFor("127.0.0.1", options).answersTo(host)).toBe(narrow);
  expect(rulesFor("0.0.0.0", options).answersTo(host)).toBe(wide);
});

test.each([
  ["Bearer secret", true],
  ["bearer secret", true],
  ["Bearer secre", false],
  ["Bearer secret2", false],
  ["secret", false],
  ["", false],
])("the token from a file with a line break, against %j: %s", (authorization, expected) => {
  const { authorize } = rulesFor("127.0.0.1", {}, "secret\n");
  expect(authorize({ headers: new Headers({ authorization }) })).toBe(expected);
});

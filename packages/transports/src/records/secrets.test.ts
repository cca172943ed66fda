import { afterEach, expect, test, vi } from "vitest";
import { hideSecrets } from "./secrets.js";

afterEach(() => void vi.unstubAllGlobals());
const hide = (value) => hideSecrets({ timestamp: new Date(0), tags: {}, value }).value;

test("secret keys are hidden at any depth and in any case, and the original is untouched", () => {
  const headers = { AUTHORIZATION: "s", "Set-Cookie": ["s"], "x-api-key": "s", accept: "*" };
  const raw = ["Host", "a", "Cookie", "s"];
  expect(hide([{ headers, raw, accessToken: { s: 1 }, maxTokens: 5 }])).toEqual([
    {
      headers: {
        AUTHORIZATION: "[redacted]",
        "Set-Cookie": "[redacted]",
        "x-api-key": "[redacted]",
        accept: "*",
      },
      raw: ["Host", "a", "Cookie", "[redacted]"],
      accessToken: "[redacted]",
      maxTokens: 5,
    },
  ]);
  expect(headers.AUTHORIZATION).toBe("s");
});

test.each([
  ["GET /\r\nAuthorization: Basic abc\r\nHost: a", "GET /\r\nAuthorization: [redacted]\r\nHost: a"],
  ["/cb?id_token=abc&page=2", "/cb?id_token=[redacted]&page=2"],
  ['{"user":"a","password":"two words"}', '{"user":"a","password":"[redacted]"}'],
  ["sent Bearer abcdefghijklmnop", "sent Bearer [redacted]"],
  ["postgres://app:abc@db/shop", "postgres://app:[redacted]@db/shop"],
  ["https://hooks.slack.com/services/T/B/X", "https://hooks.slack.com/[redacted]"],
  ["https://hooks.slack-gov.com/services/T/B/X", "https://hooks.slack-gov.com/[redacted]"],
  [
    "to HTTPS://HOOKS.SLACK-GOV.COM/triggers/X now",
    "to HTTPS://HOOKS.SLACK-GOV.COM/[redacted] now",
  ],
  ["https://discord.com/api/v10/webhooks/1/X", "https://discord.com/api/v10/webhooks/[redacted]"],
  ["https://app.example/a?code=abc#x", "https://app.example/a"],
  ["at f (https://app.example/a?code=abc:10:5)", "at f (https://app.example/a:10:5)"],
  ["https://other.example/a?page=2", "https://other.example/a?page=2"],
  ["Unexpected token: }", "Unexpected token: }"],
])("in text: %s", (text, expected) => {
  vi.stubGlobal("location", new URL("https://app.example/now"));
  expect(hide(text)).toBe(expected);
});

test.each([
  ["X-API-Key: abc\r\nX-Auth-Token:abc\r\nHost: a", "X-API-Key: #\r\nX-Auth-Token:#\r\nHost: a"],
  ['sent Client-Secret: "abc"', 'sent Client-Secret: "#"'],
  ["GET /\nToken: abc", "GET /\nToken: #"],
  ["/a?authorization=Basic abc&cookie=abc&page=2", "/a?authorization=#&cookie=#&page=2"],
  ['{"password":12345678, "token" : "abc"}', '{"password":"#", "token" : "#"}'],
  ['cut: {"cookie":["abc","de', 'cut: {"cookie":"#"'],
  ["postgres://app:a@bc@db/shop", "postgres://app:#@db/shop"],
  ["at https://a.example/reset-password:10:5", "at https://a.example/reset-password:10:5"],
])("in text, once and for all: %j", (text, expected) => {
  expect(hide(text)).toBe(expected.replaceAll("#", "[redacted]"));
  expect(hide(hide(text))).toBe(hide(text));
});

test.each([0, 1, 2])("JSON that is %i deep in other JSON loses just its secrets", (depth) => {
  const nest = (data, left) => JSON.stringify(left ? { body: nest(data, left - 1) } : data);
  const withSecrets = (fill) => ({
    kind: "token",
    password: fill('a "b" \\'),
    cookie: fill(["a]", { token: ["}"] }]),
    secret: fill(-1.5),
    raw: ["X-Api-Key", fill("abc"), "Host", "a"],
  });
  const given = withSecrets((secret) => secret);
  const hidden = withSecrets(() => "[redacted]");
  expect(hide(nest(given, depth))).toBe(nest(hidden, depth));
});

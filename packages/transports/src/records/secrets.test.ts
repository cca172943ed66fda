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
  ["https://app.example/a?code=abc#x", "https://app.example/a"],
  ["at f (https://app.example/a?code=abc:10:5)", "at f (https://app.example/a:10:5)"],
  ["https://other.example/a?page=2", "https://other.example/a?page=2"],
  ["Unexpected token: }", "Unexpected token: }"],
])("in text: %s", (text, expected) => {
  vi.stubGlobal("location", new URL("https://app.example/now"));
  expect(hide(text)).toBe(expected);
});

import { inspect } from "node:util";
import { afterEach, expect, test, vi } from "vitest";
import { toOutgoing } from "./outgoing.js";

afterEach(() => void vi.unstubAllGlobals());
const hide = (value) => toOutgoing({ timestamp: new Date(0), tags: {}, value }, {}).value;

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

test.each([
  { credentials: "include", withCredentials: true, hasCredentials: false, passphrase: null },
  { "access-control-allow-credentials": "true", PWD: "/srv/app", OLDPWD: "C:\\app" },
  { rawHeaders: ["Access-Control-Allow-Credentials", "true"] },
])("a setting or a folder is no secret: %j", (data) => {
  const forms = [data, JSON.stringify(data), inspect(data)];
  for (const form of forms) expect(hide(form)).toEqual(form);
});

test.each([
  "Error: invalid_credentials: account locked",
  "InvalidCredentials: the user is locked",
  "Credentials: expired, sign in again",
  "Access-Control-Allow-Credentials: true\r\nPWD=/srv/app",
  "Unexpected token: '<'",
  "A key starts with -----BEGIN PRIVATE KEY----- and a line break",
])("%j stays", (text) => {
  expect(hide(text)).toBe(text);
});

test.each([
  { passwd: "s3cret", private_key: "s3cret", password: "s3cret", token: 53 },
  { credentials: { user: "s3cret", pass: ["}", "s3cret"] } },
  { credentials: "include s3cret", PWD: "s3cret", DB_PWD: "/s3cret", hasPassword: true },
  { password: "it's s3cret", secret: `"it's" s3cret`, "x-token": '`"it\'s" s3cret' },
])("%j is hidden, also as util.inspect writes it", (data) => {
  expect(new Set(Object.values(hide(data)))).toEqual(new Set(["[redacted]"]));
  for (const options of [{ breakLength: Infinity }, { compact: false }, { colors: true }]) {
    const hidden = hide(`bad config ${inspect({ id: "kept", ...data }, options)}`);
    expect(hidden).toContain("kept");
    expect(hidden).not.toMatch(/s3cret|53/);
  }
});

test("an inspected object loses just its secrets", () => {
  expect(hide("{ passwd: 'a', user: 'b' }")).toBe("{ passwd: '[redacted]', user: 'b' }");
});

test.each(["credentials: s3cret", "X-Credentials: Basic s3cret", "Uid=sa;PWD=s3cret"])(
  "%j is hidden",
  (text) => expect(hide(text)).not.toContain("s3cret"),
);

test.each(["", "RSA ", "OPENSSH ", "ENCRYPTED "])("the body of a %sprivate key goes", (kind) => {
  const body = `MIIEs3cret${"A".repeat(54)}\n`.repeat(3);
  const key = `-----BEGIN ${kind}PRIVATE KEY-----\n${body}-----END ${kind}PRIVATE KEY-----`;
  const forms = [key, `private_key: ${key}`, JSON.stringify([key]), inspect({ key })];
  for (const form of [...forms, key.replaceAll("\n", " ")]) {
    expect(hide(`${form}\nkept`)).toMatch(/^(?!.*s3cret).*kept$/s);
    expect(hide(form.slice(0, 150))).not.toContain("s3cret");
  }
});

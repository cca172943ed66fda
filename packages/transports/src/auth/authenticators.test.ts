import { afterEach, describe, expect, test, vi } from "vitest";
import { startServiceAccount } from "../../../../test/support/google.mjs";
import { listenWithFetch } from "../../../../test/support/http.mjs";
import { apiKeyAuth, basicAuth, bearerAuth, googleAuth, hmacAuth, oauth2Auth } from "../index.js";

afterEach(() => void vi.useRealTimers());

async function apply(authenticator, body = "") {
  const url = new URL("http://127.0.0.1/hook?a=1");
  const headers = new Headers();
  await authenticator({ method: "POST", url, headers, body });
  return { search: url.search, ...Object.fromEntries(headers) };
}

test("fixed credentials go where they belong", async () => {
  expect((await apply(bearerAuth("abc"))).authorization).toBe("Bearer abc");
  // The example of RFC 7617, section 2.1.
  const basic = basicAuth({ username: "test", password: "123£" });
  expect((await apply(basic)).authorization).toBe("Basic dGVzdDoxMjPCow==");
  expect(await apply(apiKeyAuth({ key: "k" }))).toEqual({ search: "?a=1", "x-api-key": "k" });
  expect((await apply(apiKeyAuth({ key: "k", header: "DD-Key" })))["dd-key"]).toBe("k");
  expect(await apply(apiKeyAuth({ key: "k&", query: "key" }))).toEqual({ search: "?a=1&key=k%26" });
});

test("a token source is asked each time, and told of a refusal", async () => {
  const authenticator = bearerAuth(async ({ refresh }) => (refresh ? "new" : "cached"));
  expect((await apply(authenticator)).authorization).toBe("Bearer cached");
  authenticator.refresh();
  expect((await apply(authenticator)).authorization).toBe("Bearer new");
  expect((await apply(authenticator)).authorization).toBe("Bearer cached");
});

test("HMAC gives RFC 4231's signature, for text and for bytes", async () => {
  const body = "what do ya want for nothing?";
  const hex = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843";
  expect((await apply(hmacAuth({ secret: "Jefe" }), body))["x-signature"]).toBe(`sha256=${hex}`);
  const bare = hmacAuth({ secret: "Jefe", header: "mac", prefix: "", encoding: "base64" });
  const { mac } = await apply(bare, new TextEncoder().encode(body));
  expect(mac).toBe(Buffer.from(hex, "hex").toString("base64"));
});

test.each([
  [() => bearerAuth(undefined), "bearerAuth needs `token`"],
  [() => basicAuth({ username: "a:b", password: "" }), "without a colon"],
  [() => apiKeyAuth({ key: "" }), "apiKeyAuth needs `key`"],
  [() => hmacAuth({ secret: "s", algorithm: "md5" }), "not md5"],
  [() => oauth2Auth({ tokenUrl: "/t", clientId: "i" }), "oauth2Auth needs `clientSecret`"],
  [() => googleAuth({ credentials: { client_email: "a", private_key: "b" } }), "not a PEM"],
])("bad options are refused at once: %#", (create, message) => expect(create).toThrow(message));

describe("OAuth 2 client credentials", () => {
  async function start(options, answer) {
    const seen = [];
    const { url } = await listenWithFetch(async (request) => {
      seen.push([request.headers.get("authorization"), await request.text()]);
      return (
        answer?.(seen.length) ?? Response.json({ access_token: `t${seen.length}`, expires_in: 600 })
      );
    });
    const client = { tokenUrl: url, clientId: "id", clientSecret: "s:1" };
    return { seen, authenticator: oauth2Auth({ ...client, ...options }) };
  }

  test("one token serves every request until it nearly ends, or is refused", async () => {
    vi.useFakeTimers({ toFake: ["Date"], now: 0 });
    const { seen, authenticator } = await start({ scope: ["a", "b"] });
    const token = async () => (await apply(authenticator)).authorization;
    expect(await Promise.all([token(), token()])).toEqual(["Bearer t1", "Bearer t1"]);
    expect(seen).toEqual([
      [`Basic ${btoa("id:s%3A1")}`, "grant_type=client_credentials&scope=a+b"],
    ]);
    vi.setSystemTime(539_000);
    expect(await token()).toBe("Bearer t1");
    vi.setSystemTime(541_000);
    expect(await token()).toBe("Bearer t2");
    authenticator.refresh();
    expect(await token()).toBe("Bearer t3");
  });

  test("a failed exchange names its code alone, and is not kept", async () => {
    const refusal = { error: "invalid_client", error_description: "s:1 is wrong" };
    const { seen, authenticator } = await start({ clientAuthentication: "body" }, (count) =>
      count === 1 ? Response.json(refusal, { status: 401 }) : undefined,
    );
    await expect(apply(authenticator)).rejects.toThrow(
      /^the token endpoint gave no token \(HTTP 401 invalid_client\)$/,
    );
    expect((await apply(authenticator)).authorization).toBe("Bearer t2");
    expect(seen[1]).toEqual([
      null,
      "grant_type=client_credentials&client_id=id&client_secret=s%3A1",
    ]);
  });
});

test("a Google service account signs an assertion that its public key verifies", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: 5_000_000 });
  const { credentials, grants } = await startServiceAccount();
  const authenticator = googleAuth({ credentials, scope: "logs" });
  await apply(authenticator);
  expect((await apply(authenticator)).authorization).toBe("Bearer granted-1");
  expect(grants).toEqual([
    {
      header: { alg: "RS256", typ: "JWT", kid: "key-1" },
      claims: {
        iss: "logs@shop.example",
        scope: "logs",
        aud: credentials.token_uri,
        iat: 5000,
        exp: 8600,
      },
    },
  ]);

  const { private_key } = (await startServiceAccount()).credentials;
  const stranger = googleAuth({ credentials: { ...credentials, private_key } });
  await expect(apply(stranger)).rejects.toThrow("HTTP 400 invalid_grant");
});

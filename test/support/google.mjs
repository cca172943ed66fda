import { generateKeyPairSync, verify } from "node:crypto";
import { listenWithFetch } from "./http.mjs";

/** A service account's key file, and a token endpoint that accepts only its signature. */
export async function startServiceAccount() {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const grants = [];
  const { url } = await listenWithFetch(async (request) => {
    const form = new URLSearchParams(await request.text());
    const [header, claims, signature] = form.get("assertion").split(".");
    const signed = Buffer.from(`${header}.${claims}`);
    const valid =
      form.get("grant_type") === "urn:ietf:params:oauth:grant-type:jwt-bearer" &&
      verify("RSA-SHA256", signed, publicKey, Buffer.from(signature, "base64url"));
    if (!valid) return Response.json({ error: "invalid_grant" }, { status: 400 });
    const decode = (part) => JSON.parse(Buffer.from(part, "base64url"));
    grants.push({ header: decode(header), claims: decode(claims) });
    return Response.json({ access_token: `granted-${grants.length}`, expires_in: 3599 });
  });
  const credentials = {
    type: "service_account",
    project_id: "shop",
    client_email: "logs@shop.example",
    private_key_id: "key-1",
    private_key: privateKey.export({ type: "pkcs8", format: "pem" }),
    token_uri: `${url}/token`,
  };
  return { credentials, grants };
}

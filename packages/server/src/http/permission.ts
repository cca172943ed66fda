import type { Access, Authorize } from "../options.js";
import { Refusal } from "./refusal.js";

/** Resolves with the user's name, if `authorize` gives one, or refuses the request. */
export async function requirePermission(
  authorize: Authorize | undefined,
  request: Request,
  access: Access,
): Promise<string | undefined> {
  const permission = authorize ? await authorize(request, access) : true;
  if (permission === true) return undefined;
  if (permission) {
    const user: unknown = typeof permission === "string" ? permission : permission.user;
    if (typeof user === "string") return user;
    throw new TypeError("authorize must return a user's name, { user }, true or false.");
  }
  const { action, dict } = access;
  const attempt =
    dict === undefined ? action.replace("-", " ") : `${action} dict ${JSON.stringify(dict)}`;
  // 401 has a client refresh its token. One that was allowed to read has a good token already.
  throw action === "write"
    ? new Refusal(403, "forbidden", `This user may not ${attempt}.`)
    : new Refusal(401, "unauthorized", `These credentials may not ${attempt}.`);
}

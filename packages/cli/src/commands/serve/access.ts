// Who may reach the server, decided from its options before anything listens.
import { createHash, timingSafeEqual } from "node:crypto";
import { isIP } from "node:net";
import type { Authorize } from "@daybook/server";
import { CommandError, exitCodes } from "../../command-error.js";
import type { ServeOptions } from "./options.js";

export interface AccessRules {
  readonly authorize?: Authorize;
  /** Whether to answer a request that has this Host header. */
  answersTo(host: string | undefined): boolean;
}

type AccessOptions = Pick<
  ServeOptions,
  "host" | "token" | "allowHost" | "allowOrigin" | "publicLogs"
>;

const wrongUsage = (message: string) => new CommandError(message, exitCodes.usage);

export function isLoopback(address: string): boolean {
  return isIP(address) !== 0 && /^(::1$|(::ffff:)?127\.)/i.test(address);
}

/**
 * `address` is what `options.host` resolves to, `variable` is DAYBOOK_TOKEN, and `authorize` comes
 * from the `--options` module.
 */
export function accessRules(
  options: AccessOptions,
  address: string,
  variable = "",
  authorize?: Authorize,
): AccessRules {
  const token = variable.trim();
  if (authorize !== undefined && token) {
    throw wrongUsage("The --options module has an authorize of its own, so unset DAYBOOK_TOKEN.");
  }
  if (token && !options.token) throw wrongUsage("DAYBOOK_TOKEN is set, so leave out --no-token.");
  const guard = token ? requireToken(token) : authorize;
  if (guard !== undefined) {
    return { authorize: options.publicLogs ? withPublicLogs(guard) : guard, answersTo: () => true };
  }
  if (options.publicLogs) {
    throw wrongUsage("--public-logs leaves all else to the token, so set DAYBOOK_TOKEN.");
  }

  const remedy = "Set DAYBOOK_TOKEN, or add --no-token if that is what you want.";
  if (options.token && !isLoopback(address)) {
    throw wrongUsage(`On ${options.host}, other machines could read and write it all. ${remedy}`);
  }
  if (options.token && options.allowOrigin?.includes("*")) {
    throw wrongUsage(`With --allow-origin "*", any site could read and write it all. ${remedy}`);
  }
  return { answersTo: ownNames(options, address) };
}

/** `authorize` is still asked, since it may name the sender. */
function withPublicLogs(authorize: Authorize): Authorize {
  return async (request, access) => (await authorize(request, access)) || access.action === "log";
}

function requireToken(token: string): Authorize {
  if (!/^[!-~]+$/.test(token)) {
    throw wrongUsage("DAYBOOK_TOKEN goes into a header, so it must be ASCII without spaces.");
  }
  // Digests have one length, so that comparing them takes the same time for any guess.
  const digest = (text: string) => createHash("sha256").update(text).digest();
  const expected = digest(token);
  return ({ headers }) => {
    const [, given = ""] = /^bearer +(.+)$/i.exec(headers.get("authorization") ?? "") ?? [];
    return timingSafeEqual(digest(given), expected);
  };
}

/**
 * Another site can point its own name at this machine, and its pages then count as the server's
 * own. Only the Host header gives that away. The port may be a tunnel's, and proves nothing.
 */
function ownNames({ host, allowHost = [] }: AccessOptions, address: string) {
  const unusable = allowHost.find((name) => hostnameOf(name) === undefined);
  if (unusable !== undefined) {
    throw wrongUsage(`--allow-host takes a name such as sync.example.com, not "${unusable}".`);
  }
  const listed = new Set([host, ...allowHost].map(hostnameOf));
  return (header = ""): boolean => {
    const name = hostnameOf(header);
    if (name === undefined) return false;
    if (listed.has(name) || /(^|\.)localhost$/.test(name) || isLoopback(name)) return true;
    return !isLoopback(address) && isIP(name) !== 0;
  };
}

function hostnameOf(host: string): string | undefined {
  if (!/^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(host)) return undefined;
  return host
    .toLowerCase()
    .replace(/:\d+$/, "")
    .replace(/^\[|\]$|\.$/g, "");
}

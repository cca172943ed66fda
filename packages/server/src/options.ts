import { checkKeys, type Logger, type LogStorage } from "@daybook/core";
import type { DictEntry, DictSchema, Path, Retention } from "@daybook/dict";

/**
 * What a request wants to do. A push needs both `read` and `write`. `log` sends records;
 * `read-logs` shows every client's in the inspector.
 */
export type Access =
  | { readonly action: "read" | "write"; readonly dict: string }
  | { readonly action: "log" | "read-logs"; readonly dict?: undefined };

/** The user's name, or `{ user }`; `true` to allow without a name; anything falsy to refuse. */
export type Permission = string | { readonly user: string } | boolean | null | undefined;

export type Authorize = (request: Request, access: Access) => Permission | Promise<Permission>;

export interface DictRules {
  /** Rejects an entry that leaves a value that does not fit. */
  readonly schema?: DictSchema;
  /**
   * Rejects an entry by throwing, or by returning `false` or a reason. It must be synchronous.
   * `get` reads the state with the entry applied, and gives undefined for a missing path.
   */
  readonly validate?: (
    entry: DictEntry,
    context: { readonly dict: string; readonly get: (path: Path) => unknown },
  ) => string | boolean | undefined | void;
  /** How much history to keep. By default all of it. */
  readonly retain?: Retention;
}

export interface ServerLimits {
  /** The size of a push or pull, after decompression. 16 MiB by default. */
  readonly bodyBytes: number;
  /** Requests under way, long polls included. 10,000 by default. */
  readonly connections: number;
  /** For each client, with bursts of ten seconds' worth. 1,000 by default. */
  readonly requestsPerSecond: number;
  /** Log records for each client, with the same bursts. 1,000 by default. */
  readonly recordsPerSecond: number;
  /** Milliseconds after which an unused dict leaves memory. One minute by default. */
  readonly idleTime: number;
}

export interface ServerOptions {
  readonly storage: LogStorage;
  /** Without it, every request is allowed that does not come from another site's page. */
  readonly authorize?: Authorize;
  /** Gets the server's own troubles, and the clients' records on its descendants. */
  readonly logger?: Logger;
  /** The other origins whose pages may call the server, such as `https://app.example.com`. */
  readonly allowedOrigins?: readonly string[];
  /** For every dict, or by name. */
  readonly rules?: DictRules | ((dict: string) => DictRules | undefined);
  readonly limits?: Partial<ServerLimits>;
  /** Tells clients without a user's name apart, for the rate limits. By default, by address. */
  readonly clientKey?: (request: Request) => string | null | undefined;
  /** Serves a read-only page at `/inspector/`, which shows each user what `authorize` allows. */
  readonly inspector?: boolean;
}

const defaultLimits: ServerLimits = {
  bodyBytes: 2 ** 24,
  connections: 10_000,
  requestsPerSecond: 1000,
  recordsPerSecond: 1000,
  idleTime: 60_000,
};

const optionNames = [
  "storage",
  "authorize",
  "logger",
  "allowedOrigins",
  "rules",
  "limits",
  "clientKey",
  "inspector",
];

/** A misspelt `authorize` or `validate` would leave the server open, so unknown names are refused. */
export function checkOptions(options: ServerOptions): void {
  if (typeof options?.storage?.open !== "function") {
    throw new TypeError('createServer needs a storage, such as fileStorage("data").');
  }
  checkKeys(options, optionNames, "createServer");
  const { authorize, allowedOrigins = [], rules } = options;
  if (authorize !== undefined && typeof authorize !== "function") {
    throw new TypeError("authorize must be a function.");
  }
  if (!Array.isArray(allowedOrigins)) {
    throw new TypeError('allowedOrigins must be a list, such as ["https://app.example.com"].');
  }
  if (typeof rules !== "function") checkRules(rules);
}

export function checkRules(rules: DictRules | undefined): DictRules {
  if (rules instanceof Promise) throw new TypeError("A rules function must be synchronous.");
  checkKeys(rules ?? {}, ["schema", "validate", "retain"], "rules");
  return rules ?? {};
}

export function resolveLimits(given: Partial<ServerLimits> = {}): ServerLimits {
  const limits = { ...defaultLimits };
  checkKeys(given, Object.keys(limits), "limits");
  for (const [name, limit] of Object.entries(given) as [keyof ServerLimits, unknown][]) {
    if (limit === undefined) continue;
    if (typeof limit !== "number" || !(limit > 0)) {
      throw new RangeError(`limits.${name} must be a number above 0.`);
    }
    limits[name] = limit;
  }
  return limits;
}

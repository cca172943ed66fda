import { isIP } from "node:net";
import { encodingAdvice, parseServerUrl } from "@daybook/storage/opening";
import { redisStorage } from "@daybook/storage/redis";
import { CommandError, exitCodes } from "../command-error.js";
import type { Backend } from "./backend.js";

type Redis = typeof import("redis");

const patience = 10_000;
const reconnectStrategy = (attempts: number) => Math.min(50 * 2 ** attempts, 1000);
const risks = [
  [
    /^aof_enabled:0/m,
    "Redis has appendonly off, so acknowledged writes can be lost when it restarts.",
  ],
  [
    /^maxmemory_policy:allkeys/m,
    "Redis may evict dicts when it is full. Set maxmemory-policy to noeviction.",
  ],
] as const;

/** Connects through the first URL that answers, which also says whether it is part of a cluster. */
export async function redisBackend(
  addresses: readonly string[],
  argument: string,
): Promise<Backend> {
  const urls = addresses.map((address) => parseUrl(address, argument));
  const redis = await import("redis").catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new CommandError("Redis needs the redis package: npm install redis");
  });
  const failures: string[] = [];
  for (const url of urls) {
    try {
      return await connect(redis, url, urls);
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      failures.push(`Cannot use Redis at ${url.host}: ${message || code}`);
    }
  }
  throw new CommandError(failures.join("\n"));
}

function parseUrl(text: string, argument: string): URL {
  const url = parseServerUrl(text, ["redis", "rediss"]);
  if (!url?.host) {
    // Not quoted, since it may hold a password.
    const message = `${argument} takes a URL such as redis://localhost:6379. ${encodingAdvice}`;
    throw new CommandError(message, exitCodes.usage);
  }
  url.password ||= encodeURIComponent(process.env.DAYBOOK_REDIS_PASSWORD ?? "");
  return url;
}

/** Hosted Redis routes by the server's name, which the client does not send by itself. */
function tlsOptions({ protocol, hostname }: URL) {
  if (protocol !== "rediss:") return {};
  // An address may not be sent as a name.
  const isAddress = isIP(hostname.replace(/^\[|\]$/g, "")) !== 0;
  return { tls: true as const, servername: isAddress ? undefined : hostname };
}

async function connect(redis: Redis, url: URL, all: readonly URL[]): Promise<Backend> {
  const info = await readInfo(redis, url);
  const isCluster = /^cluster_enabled:1/m.test(info);
  const client = isCluster
    ? redis.createCluster({
        rootNodes: [...new Set([url, ...all])].map(({ href }) => ({ url: href })),
        // The nodes that the cluster names have no URL to take these from.
        defaults: {
          username: decodeURIComponent(url.username) || undefined,
          password: decodeURIComponent(url.password) || undefined,
          socket: { ...tlsOptions(url), reconnectStrategy },
        },
      })
    : redis.createClient({ url: url.href, socket: { ...tlsOptions(url), reconnectStrategy } });
  // The client reconnects by itself, and the server reports the requests that fail meanwhile.
  client.on("error", () => {});
  const close = () => void (client.isOpen && client.destroy());
  await inTime<unknown>(client.connect(), close);
  const description = `${isCluster ? "the Redis Cluster" : "Redis"} at ${url.host}${url.pathname.replace(/^\/0?$/, "")}`;
  const warnings = risks.filter(([sign]) => sign.test(info)).map(([, warning]) => warning);
  return { storage: redisStorage(client), description, warnings, close };
}

async function readInfo(redis: Redis, url: URL): Promise<string> {
  const client = redis.createClient({
    url: url.href,
    socket: { ...tlsOptions(url), reconnectStrategy: false },
  });
  client.on("error", () => {});
  const close = () => void (client.isOpen && client.destroy());
  const info = await inTime(
    client.connect().then(() => client.info()),
    close,
  );
  close();
  return info;
}

async function inTime<Result>(work: Promise<Result>, giveUp: () => void): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Result>((resolve, reject) => {
      timer = setTimeout(reject, patience, new Error(`no answer in ${patience / 1000} s`));
      work.then(resolve, reject);
    });
  } catch (error) {
    giveUp();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

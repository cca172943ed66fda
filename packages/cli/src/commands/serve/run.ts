import { lookup } from "node:dns/promises";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { flush } from "@daybook/core";
import { createServer, type DaybookServer } from "@daybook/server";
import { CommandError, exitCodes } from "../../command-error.js";
import { importModules } from "../../import-modules.js";
import { openFolder, type Backend } from "../../storage/backend.js";
import { openRedis } from "../../storage/redis-backend.js";
import { print, printJson, printProblem } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import { accessRules, type AccessRules } from "./access.js";
import type { ServeOptions } from "./command.js";
import { answerWith, drain, listen } from "./listener.js";
import { startLogging } from "./logging.js";

const secondsToStop = 15;

export async function runServe(options: ServeOptions): Promise<void> {
  const address = await resolveHost(options.host);
  const access = accessRules(options, address, process.env.DAYBOOK_TOKEN);
  await importModules(options.import);
  const backend = options.redis ? await openRedis(options.redis) : openFolder(options.dir);
  backend.warnings?.forEach(printProblem);
  let server: Server | undefined;
  try {
    // The port comes first: a second copy of a running server must not empty its log files.
    server = await listen(address, options);
    const app = createApp(options, backend, access);
    answerWith(server, app, access, options.inspector);
    const stopped = stopSignal();
    await announce(server.address() as AddressInfo, options, backend, access);
    await stopped;
    await drain(server, app);
    await flush();
  } finally {
    server?.close().closeAllConnections();
    backend.close?.();
  }
}

async function resolveHost(host: string): Promise<string> {
  try {
    return (await lookup(host.replace(/^\[(.*)\]$/, "$1"))).address;
  } catch {
    throw new CommandError(`--host ${host} is no address, and no known name.`, exitCodes.usage);
  }
}

function createApp(
  options: ServeOptions,
  { storage }: Backend,
  access: AccessRules,
): DaybookServer {
  const { maxConnections, maxRate, allowOrigin } = options;
  const logger = startLogging(options, storage);
  try {
    return createServer({
      storage,
      logger,
      authorize: access.authorize,
      allowedOrigins: allowOrigin,
      inspector: options.inspector,
      limits: {
        connections: maxConnections,
        requestsPerSecond: maxRate,
        recordsPerSecond: maxRate,
      },
    });
  } catch (error) {
    throw new CommandError((error as Error).message, exitCodes.usage);
  }
}

/** Resolves at the first signal. A second one, or a shutdown that hangs, ends the process. */
function stopSignal(): Promise<void> {
  function abandon(reason: string): never {
    printProblem(`${reason} Acknowledged writes to dicts are saved.`);
    process.exit(exitCodes.failure);
  }
  return new Promise((resolve) => {
    let stoppingSince = Infinity;
    function stop(): void {
      // npx passes on the Ctrl-C that the terminal has already delivered.
      if (Date.now() - stoppingSince > 1000) abandon("Stopped without waiting.");
      stoppingSince = Math.min(stoppingSince, Date.now());
      const reason = `Stopped with work unfinished after ${secondsToStop} s.`;
      setTimeout(abandon, secondsToStop * 1000, reason).unref();
      resolve();
    }
    process.on("SIGTERM", stop).on("SIGINT", stop);
  });
}

function announce(
  { address, port, family }: AddressInfo,
  { json, inspector, allowOrigin = [] }: ServeOptions,
  { description }: Backend,
  { authorize }: AccessRules,
): Promise<void> {
  const isEveryAddress = address === "0.0.0.0" || address === "::";
  const host = isEveryAddress ? "127.0.0.1" : family === "IPv6" ? `[${address}]` : address;
  const url = `http://${host}:${port}`;
  if (json) return printJson({ url, address, port, storage: description, pid: process.pid });
  const lines = [
    `Daybook is listening on ${url}${isEveryAddress ? " and on every other address" : ""}`,
    ...(inspector ? [`  Inspector: ${url}/inspector/`] : []),
    `  Storage:   ${description}`,
    `  Token:     ${authorize ? "required" : "none"}`,
    `  Origins:   ${allowOrigin.join(", ") || "its own; add your app's with --allow-origin"}`,
  ];
  return print(lines.map(printable).join("\n"));
}

import { lookup } from "node:dns/promises";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { flush } from "@daybook/core";
import { createServer, type DaybookServer } from "@daybook/server";
import { CommandError, exitCodes } from "../../command-error.js";
import { importModules } from "../../import-modules.js";
import type { Backend } from "../../storage/backend.js";
import { storageFlags } from "../../storage/flags.js";
import { openBackend } from "../../storage/open-backend.js";
import { print, printJson, printProblem } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import { accessRules, type AccessRules } from "./access.js";
import { chooseFilePlace, type FilePlace } from "./file-place.js";
import { defaultFolder, type ServeOptions } from "./options.js";
import { answerWith, drain, listen } from "./listener.js";
import { startLogging } from "./logging.js";
import { loadOptionsModule, type ModuleOptions } from "./options-module.js";
import { chooseRecords, describeRecords } from "./record-flags.js";
import { joinOptions } from "./server-options.js";
import { withoutSearch } from "./without-search.js";

const secondsToStop = 15;

export async function runServe(flags: ServeOptions): Promise<void> {
  const address = await resolveHost(flags.host);
  await importModules(flags.import);
  const settings = joinOptions(flags, await loadOptionsModule(flags.options));
  const options = {
    ...flags,
    allowOrigin: settings.allowedOrigins,
    inspector: !!settings.inspector,
  };
  const access = accessRules(options, address, process.env.DAYBOOK_TOKEN, settings.authorize);
  const backend = await chooseBackend(options, settings);
  backend.warnings?.forEach(printProblem);
  let server: Server | undefined;
  try {
    const place = await chooseFilePlace(options, settings, backend);
    const records = chooseRecords(flags, settings.records, backend.storage);
    // The port comes first: a second copy of a running server must not empty its log files.
    server = await listen(address, options, settings.limits?.connections);
    const app = createApp(options, { ...settings, files: place.files, records }, backend, access);
    const maySearch = options.inspector || flags.keepRecords || settings.records;
    answerWith(server, maySearch ? app : withoutSearch(app), access, options.inspector);
    const stopped = stopSignal();
    await announce(server.address() as AddressInfo, options, backend, place, {
      token: describeToken(flags, settings, access),
      records: describeRecords(records),
    });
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

async function chooseBackend(flags: ServeOptions, { storage }: ModuleOptions): Promise<Backend> {
  if (storage === undefined)
    return openBackend({ dir: defaultFolder, ...flags }, { creates: true });
  const flag = storageFlags.find((name) => flags[name]);
  if (flag) {
    const message = `${flags.options} has a storage of its own, so leave out --${flag}.`;
    throw new CommandError(message, exitCodes.usage);
  }
  return { storage, description: `that of ${flags.options}` };
}

function createApp(
  flags: ServeOptions,
  settings: ModuleOptions,
  { storage }: Backend,
  { authorize }: AccessRules,
): DaybookServer {
  const logger = startLogging(flags, storage);
  try {
    return createServer({ logger, ...settings, storage, authorize });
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

function describeToken(flags: ServeOptions, settings: ModuleOptions, access: AccessRules): string {
  const exception = flags.publicLogs ? ", but anyone may send records" : "";
  if (settings.authorize) return `whatever authorize takes${exception}`;
  return access.authorize ? `required${exception}` : "none";
}

function announce(
  { address, port, family }: AddressInfo,
  { json, inspector, allowOrigin = [] }: ServeOptions,
  { description: storage }: Backend,
  { description: files, advice }: FilePlace,
  { token, records }: { readonly token: string; readonly records: string },
): Promise<void> {
  const isEveryAddress = address === "0.0.0.0" || address === "::";
  const host = isEveryAddress ? "127.0.0.1" : family === "IPv6" ? `[${address}]` : address;
  const url = `http://${host}:${port}`;
  if (json) return printJson({ url, address, port, storage, files, pid: process.pid });
  const lines = [
    `Daybook is listening on ${url}${isEveryAddress ? " and on every other address" : ""}`,
    ...(inspector ? [`  Inspector: ${url}/inspector/`] : []),
    `  Storage:   ${storage}`,
    `  Files:     ${files}${advice ? ` (${advice})` : ""}`,
    `  Records:   ${records}`,
    `  Token:     ${token}`,
    `  Origins:   ${allowOrigin.join(", ") || "its own; add your app's with --allow-origin"}`,
  ];
  return print(lines.map(printable).join("\n"));
}

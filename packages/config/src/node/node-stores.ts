import { dirname } from "node:path";
import { fileHandler, rollingFileHandler, streamHandler } from "@daybook/core/node";
import {
  datastoreHandler,
  syslogFacilities,
  syslogHandler,
  type SyslogFacility,
} from "@daybook/transports/node";
import { choice, count, flag, flagOr, ignored, label, size, text } from "../fields.js";
import { shaped, type Site } from "../site.js";
import type { Types } from "../typed.js";
import { credentials } from "../types/authenticators.js";
import { deliveryShape, headers, url } from "../types/http-stores.js";
import { scrubShape } from "../types/scrubbing.js";
import { colors, formatShape, storeShape, withFormatter, type Store } from "../types/store.js";
import { checkWritable, resolvePath, writablePath } from "./paths.js";

export type NodeStoreType = "file" | "rolling_file" | "stream" | "syslog" | "datastore";

export function nodeStoreTypes(): Record<NodeStoreType, Types<Store>[string]> {
  const stream = choice("stream", ["stdout", "stderr"]);
  return {
    file: fileStore(),
    rolling_file: rollingStore(),
    stream: shaped(
      { ...textShape(), stream, colors: colors() },
      { aliases: { colours: "colors" } },
      ({ stream = "stdout", ...settings }) => ({
        handler: streamHandler(process[stream], withFormatter(settings)),
        destination: stream,
      }),
    ),
    syslog: syslogStore(),
    datastore: datastoreStore(),
  };
}

const textShape = () => ({ ...storeShape(), ...formatShape() });

export function fileStore(usualFormat?: string) {
  const shape = { ...textShape(), file: pathAndMode, truncate: flag(), buffered: flag() };
  const rules = { required: ["file"], aliases: { path: "file" } } as const;
  return shaped(shape, rules, ({ file, truncate = file.truncate, ...settings }): Store => ({
    handler: fileHandler(file.path, { ...withFormatter(settings, usualFormat), truncate }),
    destination: truncate ? `${file.path}, emptied on loading` : file.path,
  }));
}

/** A path, or a list of a path and a mode. */
function pathAndMode(site: Site): { path: string; truncate: boolean } | undefined {
  const [first, second, ...others] = site.items();
  if (!first || others.length > 0) return site.complain("Expected a path, or [path, mode].");
  const path = first.parse(writablePath("file"));
  const mode = second?.parse(choice("mode", ["a", "a+", "w", "w+"])) ?? "a";
  return path === undefined ? undefined : { path, truncate: mode.startsWith("w") };
}

function rollingStore() {
  const limits = {
    maxSize: size(),
    maxFiles: count(),
    maxAge: age,
    every: choice("period", ["day", "hour"]),
    compress: flag(),
    buffered: flag(),
  };
  const shape = { ...textShape(), ...limits, prefix: text(), directory: writablePath("folder") };
  return shaped(shape, { required: ["prefix"] }, (settings, { reading }): Store => {
    const directory = settings.directory ?? reading.options.directory;
    const handler = rollingFileHandler({ ...withFormatter(settings), directory });
    const path = resolvePath(directory, settings.prefix);
    checkWritable(dirname(path), "folder");
    return { handler, destination: `${path}.*` };
  });
}

/** Milliseconds, or a time such as 14d, which the handler itself reads and checks. */
function age(site: Site): string | number | undefined {
  const given = site.parse(label())?.trim();
  return /^\d+$/.test(given ?? "") ? Number(given) : given;
}

function syslogStore() {
  const shape = {
    ...textShape(),
    ...scrubShape(),
    facility: choice("facility", Object.keys(syslogFacilities) as SyslogFacility[]),
    tag: text(),
    pid: flagOr(count(0)),
    host: text(),
    port: count(),
    protocol: choice("protocol", ["udp", "tcp"]),
    socket: text(),
    maxSize: size(),
    maxRecords: count(),
  };
  return shaped(shape, {}, (settings, { reading }): Store => {
    const socket = settings.socket && resolvePath(reading.options.directory, settings.socket);
    const handler = syslogHandler({ ...withFormatter(settings), socket });
    return { handler, destination: settings.host ?? socket };
  });
}

function datastoreStore() {
  const shape = {
    ...deliveryShape(),
    credentials,
    projectId: text(),
    databaseId: text(),
    namespace: text(),
    kind: text(),
    emulatorHost: text(),
    url,
    headers,
    path: kindInPath,
    scopes: ignored("the scope is always Datastore's"),
  };
  return shaped(shape, { aliases: { project: "projectId" } }, ({ path, ...settings }): Store => ({
    handler: datastoreHandler({ kind: path, ...settings }),
    destination: settings.projectId ?? settings.credentials?.project_id,
  }));
}

/** Journal.jl names the kind as the last step of a key's path. */
function kindInPath(site: Site): string | undefined {
  const steps = site.items();
  if (steps.length > 1) steps[0]!.parse(ignored("records are saved without ancestors"));
  return steps.at(-1)?.read({ kind: text() }, { required: ["kind"] })?.kind;
}

import { hostname } from "node:os";
import { parse } from "node:path";
import {
  chooseFormatter,
  escapeControls,
  handlerBasics,
  levels,
  reportError,
  textFormatter,
  type BuiltInHandler,
  type FormatOptions,
  type Formatter,
  type HandlerOptions,
} from "@daybook/core";
import { isExiting, onExit } from "@daybook/core/node";
import type { DeliveryHandler } from "../../queue/delivery-handler.js";
import { createPreparation, type ScrubOptions } from "../../records/prepare.js";
import { reportUnknownOptions } from "../../unknown-options.js";
import type { SyslogChannel, SyslogSender } from "./channel.js";
import { loggerChannel } from "./logger-channel.js";
import { MessageQueue } from "./message-queue.js";
import { severityOf, syslogFacilities, type SyslogFacility } from "./priority.js";
import { tcpChannel } from "./tcp-channel.js";
import { udpChannel } from "./udp-channel.js";
import { fitBytes, headerField } from "./wire-format.js";

export interface SyslogHandlerOptions extends HandlerOptions, FormatOptions, ScrubOptions {
  /** `local0` by default. */
  readonly facility?: SyslogFacility;
  /** The program's name in the log. By default it is the script's. */
  readonly tag?: string;
  /** Adds this process's id to the tag, or the number given. */
  readonly pid?: boolean | number;
  /** With a host, port or protocol, messages go over the network; otherwise through `logger`. */
  readonly host?: string;
  /** 514 by default. */
  readonly port?: number;
  /** `udp` by default. */
  readonly protocol?: "udp" | "tcp";
  /** The local daemon's socket, if it is not the system's usual one. */
  readonly socket?: string;
  /** Messages are cut to this many bytes, header included: 2,048 over UDP, else 8,000. */
  readonly maxSize?: number;
  /** How many messages may wait for the daemon before the oldest go: 100,000 by default. */
  readonly maxRecords?: number;
}

const optionNames: readonly (keyof SyslogHandlerOptions)[] = [
  "facility",
  "tag",
  "pid",
  "host",
  "port",
  "protocol",
  "socket",
  "maxSize",
  "maxRecords",
  "redact",
  "scrub",
  "transform",
  "level",
  "filters",
  "needsStack",
  "format",
  "formatter",
];

/** Sends records to syslog: locally through the `logger` command, or as RFC 5424 to a host. */
export function syslogHandler(options: SyslogHandlerOptions = {}): BuiltInHandler {
  reportUnknownOptions("syslogHandler", options, optionNames);
  const formatter = chooseFormatter(options) ?? defaultFormatter();
  const { prepare } = createPreparation(options, (error) => reportError(error, handler));
  const { channel, address, maxSize } = chooseChannel(options);
  const queue = new MessageQueue({
    channel,
    maxMessages: checkRange("maxRecords", options.maxRecords ?? 100_000, 1, Infinity),
    explain(cause) {
      const { message, code } = cause as NodeJS.ErrnoException;
      return new Error(`Could not reach syslog at ${address}: ${message || code}`, { cause });
    },
    report: (error) => reportError(error, handler),
    describeDropped: (count) => ({
      severity: severityOf(levels.warn),
      timestamp: new Date(),
      hostname: hostname(),
      text: `daybook: ${count} records were dropped because syslog could not keep up`,
    }),
  });
  let cancelExitHook: (() => void) | undefined;

  const handler: BuiltInHandler & Pick<DeliveryHandler, "save"> = {
    ...handlerBasics(options, formatter),
    handle(logged) {
      const record = prepare(logged);
      if (!record) return;
      const { levelnum, timestamp, hostname } = record;
      const text = fitBytes(formatter(record), maxSize);
      queue.add({ severity: severityOf(levelnum), timestamp, hostname, text });
      cancelExitHook ??= onExit(() => queue.flushSync());
      if (isExiting()) queue.flushSync();
    },
    // There is no outbox to wait for, and a collector must not stop for a daemon that is away.
    save: () => Promise.resolve(),
    flush: () => queue.flush(),
    close: () =>
      queue.close().finally(() => {
        cancelExitHook?.();
        cancelExitHook = undefined;
      }),
  };
  return handler;
}

/** The header has the time and the level. What else the record holds follows as JSON. */
function defaultFormatter(): Formatter {
  const writeText = textFormatter("{name}: {message}");
  return (record) => {
    const { tags, value, error } = record;
    const hasTags = Object.keys(tags).length > 0;
    const details = JSON.stringify({ value, tags: hasTags ? tags : undefined, error });
    return writeText(record) + (details === "{}" ? "" : ` ${escapeControls(details)}`);
  };
}

function chooseChannel(options: SyslogHandlerOptions): {
  channel: SyslogChannel;
  address: string;
  maxSize: number;
} {
  const { host = "localhost", port = 514, socket } = options;
  const isRemote = (options.host ?? options.port ?? options.protocol) !== undefined;
  const protocol = checkChoice("protocol", options.protocol ?? "udp", ["udp", "tcp"]);
  const sender = describeSender(options, isRemote && protocol === "udp" ? 2048 : 8000);
  const { maxSize } = sender;
  if (!isRemote) {
    return { channel: loggerChannel(socket, sender), address: socket ?? "its socket", maxSize };
  }
  if (socket !== undefined) throw new TypeError("Give syslog a socket or a host, not both.");
  if (typeof host !== "string" || !host) throw new TypeError("The syslog host must be a name.");
  checkRange("port", port, 1, 65_535);
  const channel = (protocol === "tcp" ? tcpChannel : udpChannel)(host, port, sender);
  return { channel, address: `${protocol}://${host}:${port}`, maxSize };
}

function describeSender(options: SyslogHandlerOptions, usualSize: number): SyslogSender {
  const { facility = "local0", pid = false, maxSize = usualSize } = options;
  const tag = options.tag || parse(process.argv[1] ?? "").name || "node";
  return {
    facility: checkChoice("facility", facility, Object.keys(syslogFacilities) as SyslogFacility[]),
    // A daemon takes a colon or bracket as the tag's end.
    tag: headerField(tag.replace(/[:[\]]/g, "_"), 48),
    pid:
      pid === false ? undefined : checkRange("pid", pid === true ? process.pid : pid, 0, 2 ** 32),
    // Every receiver takes 480 bytes, and no datagram holds more than 65,507.
    maxSize: checkRange("maxSize", maxSize, 480, 65_507),
  };
}

function checkChoice<Choice extends string>(name: string, given: string, choices: Choice[]) {
  const choice = choices.find((each) => each === String(given).toLowerCase());
  if (choice) return choice;
  throw new RangeError(`Unknown syslog ${name} "${given}". Use one of: ${choices.join(", ")}.`);
}

function checkRange(name: string, given: number, least: number, most: number): number {
  if (Math.floor(given) === given && given >= least && given <= most) return given;
  const range = most === Infinity ? `${least} or more` : `from ${least} to ${most}`;
  throw new RangeError(`The syslog ${name} must be a whole number ${range}, not ${given}.`);
}

// The flags of `daybook serve` that say which records it keeps.
import { parseDuration, type LogStorage } from "@daybook/core";
import type { ServerOptions } from "@daybook/server";
import { InvalidArgumentError, type Command } from "commander";
import { CommandError, exitCodes } from "../../command-error.js";

export interface RecordFlags {
  readonly keepRecords?: string;
  readonly maxRecordBytes?: number;
}

type Setting = ServerOptions["records"];

const defaults = { keep: "14d", maxBytes: 1e9 };
const unitBytes: Readonly<Record<string, number>> = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, tb: 1e12 };

export function addRecordFlags(command: Command): void {
  command
    .option(
      "--keep-records <time>",
      "how long records are kept, or off (default: 14d; on Redis, off)",
      toTime,
    )
    .option("--max-record-bytes <size>", "of all kept records (default: 1GB)", toBytes);
}

/** The flags win over the `--options` module. Unasked, no records are kept where they take memory. */
export function chooseRecords(
  flags: RecordFlags,
  fromModule: Setting,
  storage: LogStorage,
): Setting {
  const { keepRecords: keep, maxRecordBytes: maxBytes } = flags;
  if (keep === "off" && maxBytes) {
    throw new CommandError(
      "With --keep-records off, leave out --max-record-bytes.",
      exitCodes.usage,
    );
  }
  if (keep === "off") return false;
  if (keep || maxBytes)
    return { ...fromModule, ...(keep && { keep }), ...(maxBytes && { maxBytes }) };
  return fromModule ?? (storage.persistent && !storage.inMemory && defaults);
}

export function describeRecords(setting: Setting): string {
  if (!setting) return "not kept (add --keep-records 14d to search them)";
  const { keep = defaults.keep, maxBytes = defaults.maxBytes } = setting;
  const [unit, bytes] = Object.entries(unitBytes).findLast(([, size]) => size <= maxBytes) ?? [
    "b",
    1,
  ];
  const size = `${Number((maxBytes / bytes).toFixed(2))} ${unit.toUpperCase()}`;
  return `kept for ${typeof keep === "number" ? `${keep} ms` : keep}, up to ${size}`;
}

function toTime(text: string): string {
  if (text === "off" || parseDuration(text)) return text;
  throw new InvalidArgumentError("Give a time such as 12h or 30d, or off.");
}

function toBytes(text: string): number {
  const [, amount, unit = "b"] =
    /^(\d+(?:\.\d+)?(?:e\d+)?) ?([kmgt]?b)?$/.exec(text.toLowerCase()) ?? [];
  const bytes = Number(amount) * unitBytes[unit]!;
  if (bytes >= 1) return bytes;
  throw new InvalidArgumentError("Give a size such as 500MB or 5GB.");
}

import { randomUUID } from "node:crypto";
import { open, readFile, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { buildLongText, decodeText } from "@daybook/core";
import { DictDataError, messageOf } from "@daybook/replica/internal";
import { parseExport, type ExportSettings, type ParsedExport } from "../export/format.js";

interface DecodedExport extends ParsedExport {
  readonly text: string;
}

const toPath = (file: string | URL) => (file instanceof URL ? fileURLToPath(file) : file);

/** Replaces a file durably and in one step: a crash leaves the old content or the new. */
export async function writeExportFile(file: string | URL, text: string): Promise<void> {
  // Through a symbolic link, so that the link stays one.
  const path = await realpath(file).catch(() => toPath(file));
  const existing = await stat(path).catch(() => undefined);
  // The rename would replace a device or a pipe, and not write to it.
  if (existing && !existing.isFile()) throw new Error(`Cannot write ${path}: it is not a file.`);
  const temporaryPath = `${dirname(path)}/.daybook-${randomUUID()}.tmp`;
  try {
    const temporary = await open(temporaryPath, "wx", existing?.mode);
    try {
      await temporary.writeFile(`${text}\n`);
      await temporary.sync();
    } finally {
      await temporary.close();
    }
    await rename(temporaryPath, path);
  } catch (cause) {
    await rm(temporaryPath, { force: true }).catch(() => {});
    const { code } = cause as { code?: string };
    const message = `Cannot write ${path}: ${messageOf(cause).replace(temporaryPath, path)}`;
    throw Object.assign(new Error(message, { cause }), { code });
  }
  // Windows cannot open a directory, and needs no such step.
  const directory = await open(dirname(path)).catch(() => undefined);
  await directory?.sync().catch(() => {});
  await directory?.close();
}

/** Reads an export, or any JSON object, from UTF-8 or UTF-16. */
export async function readExportFile(
  file: string | URL,
  settings?: ExportSettings,
): Promise<DecodedExport> {
  const path = toPath(file);
  return decodeExport(await readFile(path), path, settings);
}

export function decodeExport(
  bytes: Uint8Array,
  source: string,
  settings?: ExportSettings,
): DecodedExport {
  let text: string;
  try {
    text = buildLongText("It is too large", "Divide it among several dicts.", () =>
      decodeText(bytes),
    );
  } catch (cause) {
    throw new DictDataError(`Cannot import ${source}: ${messageOf(cause)}`, { cause });
  }
  return { ...parseExport(text, source, settings), text };
}

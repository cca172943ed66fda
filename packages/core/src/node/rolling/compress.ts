// Compresses a finished file. seal.ts says why no line is lost; at each step a crash leaves the
// lines readable, and any process can take the work up again.
import { constants, existsSync } from "node:fs";
import { open, rename, rm, stat, type FileHandle } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { readChunks } from "../read-chunks.js";
import { passingPathOf, pathOf, type RolledFile } from "./names.js";
import { sealFor } from "./seal.js";

const chunkSize = 256 * 1024;
const gzipHeaderSize = 10;
const gzipFlagsAt = 3;
const hasCommentFlag = 0x10;
/** The comment in the gzip header, which tells these files from those that others compressed. */
const comment = "Daybook\0";

/** Whether a file that starts with these bytes was compressed here. */
export function isOwnArchive(start: Buffer): boolean {
  const found = start.toString("latin1", gzipHeaderSize, gzipHeaderSize + comment.length);
  return start[gzipFlagsAt] === hasCommentFlag && found === comment;
}

/** Turns a plain or packing file into `.gz`. Fails with ENOENT if another process came first. */
export async function compressFile(file: RolledFile): Promise<void> {
  const original = await stat(file.path);
  const packing = file.form === "packing" ? file.path : passingPathOf(file, "packing");
  if (file.form === "plain") await rename(file.path, packing);
  const source = await open(packing, constants.O_RDWR | constants.O_APPEND);
  const partial = passingPathOf(file, "partial");
  try {
    const size = await seal(source);
    const archive = `${pathOf(file)}.gz`;
    if (size > 0 && !existsSync(archive)) {
      await writeArchive(readChunks(source, size, chunkSize), partial, original);
      await rename(partial, archive).catch((error: unknown) => {
        // Windows refuses to replace an archive that another process made meanwhile, if it is open.
        if (!existsSync(archive)) throw error;
      });
    }
  } finally {
    await source.close();
    await rm(partial, { force: true });
  }
  await rm(packing, { force: true });
}

/** Appends a seal, and returns how many bytes stand before the first one. */
async function seal(file: FileHandle): Promise<number> {
  const text = sealFor((await file.stat({ bigint: true })).ino);
  await file.appendFile(`${text}\n`);
  let offset = 0;
  let window = Buffer.alloc(0);
  for await (const chunk of readChunks(file, Infinity, chunkSize)) {
    const kept = window.subarray(-text.length);
    offset += window.length - kept.length;
    window = Buffer.concat([kept, chunk]);
    const index = window.indexOf(text);
    if (index >= 0) return offset + index;
  }
  throw new Error("The file was cut short while it was being compressed.");
}

/** The archive is as private and as old as the original, and on the disk before that goes. */
async function writeArchive(
  bytes: AsyncIterable<Buffer>,
  path: string,
  { mode, atime, mtime }: { mode: number; atime: Date; mtime: Date },
): Promise<void> {
  const target = await open(path, "wx", mode);
  try {
    await pipeline(bytes, createGzip(), async (chunks: AsyncIterable<Buffer>) => {
      let isFirst = true;
      for await (const chunk of chunks) {
        await target.writeFile(isFirst ? withComment(chunk) : chunk);
        isFirst = false;
      }
    });
    await target.utimes(atime, mtime);
    await target.sync();
  } finally {
    await target.close();
  }
}

/** zlib's first chunk holds the whole header, and Node has no option for the header's fields. */
function withComment(chunk: Buffer): Buffer {
  const header = Buffer.from(chunk.subarray(0, gzipHeaderSize));
  header[gzipFlagsAt] = hasCommentFlag;
  return Buffer.concat([header, Buffer.from(comment, "latin1"), chunk.subarray(gzipHeaderSize)]);
}

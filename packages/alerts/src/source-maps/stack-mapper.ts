import { findInFolder } from "#platform";
import {
  errorOf,
  isLoggedError,
  type Json,
  type JsonObject,
  type LoggedError,
  type LogRecord,
} from "@daybook/core";
import { releaseOf } from "../faults/facts.js";
import { causeOf, readFault, stackOf, type Fault } from "../faults/fault.js";
import { parseFrame, parseStack, spellFrame, stackLines, type Frame } from "../faults/stack.js";
import { createPacer } from "../pacer.js";
import { keyOf, loadMaps, type Script } from "./batch-maps.js";
import { findWithLoader, isPlainName, type SourceMapLoader } from "./finder.js";
import { MapCache } from "./map-cache.js";
import type { SourceMap } from "./source-map.js";

/** A record whose stacks name the original source, as far as there are maps for them. */
export interface MappedRecord {
  readonly record: LogRecord;
  readonly fault: Fault;
}

type MapFor = (file: string) => SourceMap | undefined;

/** Applies source maps to records. A frame with no map, or a broken one, stays as it was. */
export class StackMapper {
  readonly #cache: MapCache | undefined;

  constructor(source: string | URL | SourceMapLoader | undefined, report: (error: Error) => void) {
    if (source === undefined) return;
    const find = typeof source === "function" ? findWithLoader(source) : findInFolder(source);
    this.#cache = new MapCache(find, report);
  }

  async mapAll(records: readonly LogRecord[]): Promise<MappedRecord[]> {
    const pace = createPacer();
    const unmapped: MappedRecord[] = [];
    for (const record of records) {
      const fault = readFault(record);
      unmapped.push({ record, fault });
      // Only stacks take time. Batches without any then keep the order in which they came.
      if (fault.length > 0) await pace();
    }
    if (!this.#cache) return unmapped;

    const maps = await loadMaps(this.#cache, unmapped.flatMap(scriptsOf));
    const mapped: MappedRecord[] = [];
    for (const one of unmapped) {
      const release = plainReleaseOf(one.record);
      const mapFor = (file: string) => maps.get(keyOf({ file, release }));
      mapped.push(one.fault.length > 0 ? mapRecord(one, mapFor) : one);
      if (one.fault.length > 0) await pace();
    }
    return mapped;
  }
}

function plainReleaseOf(record: LogRecord): string | undefined {
  const release = releaseOf(record);
  return isPlainName(release) ? release : undefined;
}

function componentFrames({ tags: { componentStack } }: LogRecord): Frame[] {
  return typeof componentStack === "string" ? parseStack(componentStack, "") : [];
}

function scriptsOf({ record, fault }: MappedRecord): Script[] {
  if (fault.length === 0) return [];
  const release = plainReleaseOf(record);
  const frames = [...fault.flatMap((thrown) => thrown.frames), ...componentFrames(record)];
  return frames.map(({ file }) => ({ file, release }));
}

function mapRecord({ record, fault }: MappedRecord, mapFor: MapFor): MappedRecord {
  const mapped = fault.map((thrown) => ({ ...thrown, frames: mapFrames(thrown.frames, mapFor) }));
  const logged = errorOf(record)!;
  const error = rewriteError(logged, mapped);
  const tags: Record<string, Json> = { ...record.tags };
  if (typeof tags.componentStack === "string") {
    const components = mapFrames(componentFrames(record), mapFor);
    tags.componentStack = rewriteStack(tags.componentStack, "", "", components);
  }
  if (record.error) return { record: { ...record, error, tags }, fault: mapped };
  const holder = Object.keys(tags).find((key) => (tags[key] as JsonObject)?.stack === logged.stack);
  if (holder && logged.stack) tags[holder] = error as JsonObject;
  return { record: { ...record, tags }, fault: mapped };
}

function mapFrames(frames: readonly Frame[], mapFor: MapFor): Frame[] {
  const places = frames.map(({ file, line, column }) => mapFor(file)?.find(line, column));
  return frames.map((frame, depth) => {
    const place = places[depth];
    if (!place) return frame;
    const { file, line, column, isForeign, code, statement } = place;
    return {
      function: place.function ?? places[depth + 1]?.identifier ?? frame.function,
      file,
      line,
      column,
      isAsync: frame.isAsync,
      isForeign,
      original: { script: frame.file, code, statement },
    };
  });
}

/** `fault` holds the frames of the error and then of each of its causes. */
function rewriteError(error: LoggedError, [thrown, ...causes]: Fault): LoggedError {
  if (!thrown) return error;
  const copy: Record<string, Json | undefined> = { ...error };
  if (thrown.frames.some(({ original }) => original)) {
    const heading = `${error.type}: ${error.message}`;
    copy.stack = rewriteStack(stackOf(error), error.message, heading, thrown.frames);
  }
  const cause = causeOf(error);
  if (isLoggedError(cause)) {
    const rewritten = rewriteError(cause, causes) as JsonObject;
    if (cause === error.cause) copy.cause = rewritten;
    else copy.errors = [rewritten, ...error.errors!.slice(1)];
  }
  return copy as LoggedError;
}

/** In V8's form, whichever engine wrote it. `frames` are those of the lines that could be parsed. */
function rewriteStack(stack: string, message: string, heading: string, frames: readonly Frame[]) {
  if (!frames.some(({ original }) => original)) return stack;
  const left = [...frames];
  const lines = stackLines(stack, message).map((line) => {
    const frame = parseFrame(line) && left.shift();
    return frame ? spellFrame(frame) : line.trim().replace(/^at /, "");
  });
  // What is left came from the `source` tag of an error with no stack.
  const all = [...lines, ...left.map(spellFrame)];
  return [heading, ...all.map((line) => `    at ${line}`)].join("\n");
}

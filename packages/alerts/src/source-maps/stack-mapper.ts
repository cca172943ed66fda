import { findInFolder } from "#platform";
import {
  errorOf,
  isLoggedError,
  type Json,
  type JsonObject,
  type LoggedError,
  type LogRecord,
} from "@daybook/core";
import { releaseOf, scopeOf } from "../faults/facts.js";
import { causeOf, readFault, stackOf, type Fault } from "../faults/fault.js";
import { parseFrame, parseStack, spellFrame, stackLines, type Frame } from "../faults/stack.js";
import { createPacer } from "../pacer.js";
import { BatchMaps, type MapFor } from "./batch-maps.js";
import type { MapFinder, Reports } from "./finder.js";
import { findWithLoader, type SourceMapLoader } from "./loader.js";
import { MapSearch } from "./map-search.js";

/** A record whose stacks name the original source, as far as there are maps for them. */
export interface MappedRecord {
  readonly record: LogRecord;
  readonly fault: Fault;
}

/** Applies source maps to records. A frame with no map, or a broken one, stays as it was. */
export class StackMapper {
  readonly #search: MapSearch | undefined;

  /** `source` is the option `sourceMaps`. Uploaded maps come before it. */
  constructor(
    source: string | URL | SourceMapLoader | undefined,
    report: Reports["fault"],
    { uploads, warn = () => {} }: { uploads?: MapFinder; warn?: Reports["warn"] } = {},
  ) {
    const given =
      typeof source === "function" ? findWithLoader(source) : source ? findInFolder(source) : [];
    const finders = [uploads ?? [], given].flat();
    if (finders.length > 0) this.#search = new MapSearch(finders, { fault: report, warn });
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
    if (!this.#search) return unmapped;

    const batch = new BatchMaps(this.#search);
    const requests = unmapped.map(({ record, fault }) => {
      if (fault.length === 0) return undefined;
      const frames = [...fault.flatMap((thrown) => thrown.frames), ...componentFrames(record)];
      return batch.request({ app: scopeOf(record).app, release: releaseOf(record) }, frames);
    });
    await batch.wait();
    const mapped: MappedRecord[] = [];
    for (const [index, one] of unmapped.entries()) {
      const mapFor = requests[index]?.();
      mapped.push(mapFor ? mapRecord(one, mapFor) : one);
      if (mapFor) await pace();
    }
    return mapped;
  }
}

function componentFrames({ tags: { componentStack } }: LogRecord): Frame[] {
  return typeof componentStack === "string" ? parseStack(componentStack, "") : [];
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
  // A minified line holds much of an app, so without a column any answer would be a guess.
  const places = frames.map(({ file, line, column }) =>
    column > 0 ? mapFor(file)?.find(line, column) : undefined,
  );
  return frames.map((frame, depth) => {
    const place = places[depth];
    if (!place) return frame;
    const { file, line, column, isForeign, code, statement } = place;
    const ownName = place.function ?? places[depth + 1]?.identifier ?? frame.function;
    return {
      function: frame.isEvaluated ? frame.function : ownName,
      file,
      line,
      column,
      isAsync: frame.isAsync,
      isForeign: isForeign || frame.isEvaluated,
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

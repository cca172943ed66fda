// Which format a log needs. Format 1 readers skip an operation that they do not know, so a header
// of format 2, at which they stop, goes before the first line that they would misread.
import { operationNames } from "../state/operation.js";
import { isObject } from "../values/encoded.js";
import type { Entry, Header, NoteLine } from "./lines.js";

/** The newest format that this build reads. It writes the oldest that will do. */
export const formatVersion = 2;

export function headerFor(version: number, isServed = false): Header {
  return { format: "daybook-dict", version, ...(isServed && { served: true }) };
}

export function formatOf({ version, ops = [] }: Partial<Entry>): number {
  for (const { op } of ops) if (op === "move" || op === "migrate") return 2;
  return version === undefined ? 1 : 2;
}

export function formatOfLine(line: Entry | NoteLine): number {
  if (!("kind" in line)) return formatOf(line);
  if (line.kind === "dismiss") return 1;
  if (line.kind === "carried" || line.entries.some((entry) => formatOf(entry) === 2)) return 2;
  return (line.kind === "pulled" && line.snapshot?.version) || 1;
}

/** Not damage: a repair must leave such data alone. */
export class NewerFormatError extends Error {
  constructor(unknown: string) {
    super(`it has ${unknown}, which needs a newer Daybook`);
  }
}

export function checkFormat(
  json: unknown,
  format = "daybook-dict",
  newest = formatVersion,
): asserts json is Header {
  if (!isObject(json) || json.format !== format) {
    throw new Error(`it is not in the ${format} format`);
  }
  const { version } = json;
  if (version === 1 || version === newest) return;
  throw new NewerFormatError(`format version ${JSON.stringify(version)}`);
}

const knownOperations = /* @__PURE__ */ new Set<string>(operationNames);

const entryFields = /* @__PURE__ */ new Set([
  ...["writer", "number", "time", "version", "ops", "resumes", "separate", "isDefault"],
  ...[
    "user",
    "rejected",
    "commit",
    "inTurn",
    "isRevisable",
    "undoes",
    "undid",
    "part",
    "adopts",
    "merges",
  ],
]);

const operationFields = /* @__PURE__ */ new Set([
  ...["op", "path", "value", "items", "ids", "start", "count", "removes", "after"],
  ...["expect", "lists", "item", "from", "to", "version"],
]);

/** Throws if an entry holds what this build would skip. Format 1 allows further fields. */
export function checkIsKnown(entry: Partial<Entry>, format: number): void {
  if (format > 1) checkFields(entry, entryFields);
  for (const operation of entry.ops ?? []) {
    if (!knownOperations.has(operation.op) && typeof operation.op === "string") {
      throw new NewerFormatError(`the operation ${JSON.stringify(operation.op)}`);
    }
    if (format > 1) checkFields(operation, operationFields);
  }
}

function checkFields(object: object, known: ReadonlySet<string>): void {
  for (const field in object) {
    if (!known.has(field)) throw new NewerFormatError(`the field ${JSON.stringify(field)}`);
  }
}

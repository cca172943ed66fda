import { defaultFormat, ioFormat, lineParser, recordFromJson } from "@daybook/core";
import type { JsonObject, LineParser } from "@daybook/core";
import { CommandError, exitCodes } from "../../command-error.js";
import type { ProgramLine } from "./dialects/containers.js";
import { recordFromFields, type FoundRecord } from "./dialects/fields.js";
import { parseLogfmt } from "./dialects/logfmt.js";
import { parseJsonObject } from "./dialects/parse-json.js";

export interface RecordInLine extends FoundRecord {
  /** A text format was chosen to be read, so such a line is printed as it is. */
  readonly isText: boolean;
}

/** The console's format and an `io` store's are recognised without being asked for. */
const usualFormats = [defaultFormat, ioFormat];
const ownTimestamp = /^([+-]\d\d)?\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

/** Finds the record in a line, whichever logger wrote it. */
export class RecordFinder {
  readonly #textParsers: readonly LineParser[];

  constructor(format: string | undefined) {
    const formats = format === undefined ? usualFormats : [format];
    try {
      this.#textParsers = formats.map((template) => lineParser({ template }));
    } catch (error) {
      throw new CommandError((error as Error).message, exitCodes.usage);
    }
  }

  /** What a container's runtime knew of the line fills in what the line does not say. */
  find({ text, container, time }: ProgramLine): RecordInLine | undefined {
    const found = this.#findInText(text);
    if (!found || (container === undefined && time === undefined)) return found;
    const { record, hasTime } = found;
    const timestamp = hasTime ? record.timestamp : (time ?? record.timestamp);
    const tags = container === undefined ? record.tags : { container, ...record.tags };
    return { ...found, record: { ...record, timestamp, tags }, hasTime: hasTime || !!time };
  }

  #findInText(text: string): RecordInLine | undefined {
    try {
      const data = parseJsonObject(text);
      const inJson = data && (ownRecord(data) ?? recordFromFields(data));
      if (inJson) return { ...inJson, isText: false };
      for (const parse of this.#textParsers) {
        const record = parse(text);
        if (record) return { record, hasTime: record.timestamp.getTime() !== 0, isText: true };
      }
      const pairs = parseLogfmt(text);
      const inPairs = pairs && recordFromFields(pairs);
      return inPairs && { ...inPairs, isText: true };
    } catch {
      // A line can be too deep or too long for the call stack, and that must not end the listing.
      return undefined;
    }
  }
}

/** winston's lines can have all of Daybook's keys, with other spellings and a stack beside them. */
function ownRecord(data: JsonObject): FoundRecord | undefined {
  const { timestamp, level, levelnum, stack } = data;
  const isSpelledAsOwn =
    typeof timestamp === "string" &&
    ownTimestamp.test(timestamp) &&
    typeof level === "string" &&
    level === level.toLowerCase() &&
    stack === undefined;
  const record = isSpelledAsOwn || levelnum !== undefined ? recordFromJson(data) : undefined;
  return record && { record, hasTime: true };
}

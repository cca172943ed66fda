import type { Json } from "@daybook/core";
import { DictDataError, messageOf } from "./errors.js";
import { checkFormat, formatVersion } from "./log/lines.js";
import { decodeValue } from "./values/decode.js";
import { isObject, tagOf } from "./values/encoded.js";

const format = "daybook-export";

export function formatExport(name: string, state: Json): string {
  return JSON.stringify({ format, version: formatVersion, name, state });
}

/** Reads an export, or any JSON object as plain data. */
export function parseExport(text: string, source = "the text"): { name?: string; state: unknown } {
  try {
    if (typeof text !== "string") throw new Error("it is not text");
    const json = JSON.parse(text.trim()) as Json;
    if (!isObject(json)) throw new Error("it is not a JSON object");
    if (json.format !== format) return { state: json };
    checkFormat(json, format);
    if (!isObject(json.state) || tagOf(json.state)) throw new Error("it has no state");
    return { name: json.name as string, state: decodeValue(json.state) };
  } catch (cause) {
    throw new DictDataError(`Cannot import ${source}: ${messageOf(cause)}.`, { cause });
  }
}

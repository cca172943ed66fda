import type { Json, JsonObject } from "@daybook/core";
import { decodeValue } from "./decode.js";
import { isList, isObject } from "./encoded.js";

const leafTags = ["number", "bigint", "Date", "URL", "RegExp", "binary"];

/**
 * Throws unless an encoded value from outside is sound. That includes the parts that decoding
 * passes over here, such as the inside of an unknown tag: replay hashes them, and a program that
 * knows the tag decodes them.
 */
export function checkValue(json: Json): void {
  checkParts(json, false);
  decodeValue(json);
}

function checkParts(json: Json, isPassedOver: boolean): void {
  if (typeof json !== "object" || !json) return;
  if (isList(json)) {
    for (const item of json) checkParts(item, isPassedOver);
    return;
  }
  const tag = json.$;
  if (tag !== undefined && !hasSoundShape(json)) {
    throw new TypeError(
      `An encoded ${typeof tag === "string" ? tag.slice(0, 40) : "tag"} is malformed.`,
    );
  }
  if (isPassedOver && leafTags.includes(tag as string)) decodeValue(json);
  for (const key of Object.keys(json)) checkParts(json[key]!, isPassedOver || tag === "custom");
}

function hasSoundShape({ $: tag, value, name, hidden }: JsonObject): boolean {
  const hasFields = isFields(value) && (hidden === undefined || isFields(hidden));
  switch (tag) {
    case "Set":
      return isList(value);
    case "Map":
      return isList(value) && value.every((pair) => isList(pair) && pair.length === 2);
    case "graph":
      return isList(value) && value.every((node) => typeof node === "object" && node !== null);
    case "bare":
      return hasFields;
    case "instance":
    case "Error":
      return hasFields && typeof name === "string";
    default:
      return typeof tag === "string";
  }
}

function isFields(json: Json | undefined): boolean {
  return isObject(json) && json.$ === undefined;
}

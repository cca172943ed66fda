import type { Json } from "@daybook/core";
import { isList } from "../values/encoded.js";

/** What an object, an array or a small value costs beside its text. */
const overhead = 16;

/** About how many characters a value takes. It stops counting once it is past `most`. */
export function weigh(json: Json | undefined, most = Infinity): number {
  if (typeof json === "string") return json.length + 2;
  if (typeof json !== "object" || !json) return overhead / 2;
  let weight = overhead;
  if (isList(json)) {
    for (let index = 0; index < json.length && weight <= most; index++) {
      weight += weigh(json[index], most - weight);
    }
    return weight;
  }
  for (const key in json) {
    if (weight > most) break;
    weight += key.length + 2 + weigh(json[key], most - weight);
  }
  return weight;
}

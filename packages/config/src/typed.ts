import { describeUnknown, findSpelling, plainSpelling } from "./nearest-name.js";
import { choice } from "./fields.js";
import type { Site } from "./site.js";
import { isSettings } from "./variables.js";

/** Readers by the name of their type. Each gets a map's keys but `type`. */
export type Types<Made> = Readonly<Record<string, (site: Site) => Made | undefined>>;

/** Reads a map by its `type` key. A type that needs no settings may stand alone, as a word. */
export function readTyped<Made>(
  site: Site,
  kind: string,
  types: Types<Made>,
  impliedType?: string,
): { type: string; made: Made } | undefined {
  const isWord = typeof site.value === "string";
  const entries = isWord ? [] : site.entries();
  // `entries` has complained of anything else.
  if (!isWord && !isSettings(site.value ?? {})) return undefined;
  const names = Object.keys(types);
  const named = isWord ? site : site.peek("type");
  const type = named
    ? named.parse(choice(`${kind} type`, names))
    : (findSpelling(impliedType ?? "", names) ??
      site.complain(describeUntyped(kind, names, impliedType)));
  if (type === undefined) return undefined;
  const others = entries.filter(([key]) => plainSpelling(key) !== "type");
  const made = types[type]!(
    site.holding(Object.fromEntries(others.map(([key, { value }]) => [key, value]))),
  );
  return made === undefined ? undefined : { type, made };
}

function describeUntyped(kind: string, names: string[], impliedType: string | undefined): string {
  if (impliedType === undefined)
    return `The key "type" is missing. Use one of: ${names.join(", ")}.`;
  const unknown = describeUnknown(`${kind} type`, impliedType, names);
  return `With no "type" key, its name is its type. ${unknown}`;
}

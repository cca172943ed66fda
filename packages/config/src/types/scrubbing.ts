import { kindOf } from "@daybook/core";
import type { ScrubRule, Transform } from "@daybook/transports";
import { flag, list, text } from "../fields.js";
import { describeUnknown, findSpelling } from "../nearest-name.js";
import type { Site } from "../site.js";
import { readTyped } from "../typed.js";
import { customTransformTypes } from "./custom.js";

const ruleNames = ["emails", "cards"];

/** The keys of every store that sends records off the machine. */
export function scrubShape() {
  return { redact: flag(), scrub: list(scrubRule), transform };
}

/** Plain words are a name, so that a misspelt one is not taken for a pattern that finds nothing. */
function scrubRule(site: Site): ScrubRule | undefined {
  if (kindOf(site.value) === "RegExp") return site.value as RegExp;
  const given = site.parse(text());
  if (given === undefined) return undefined;
  if (/^[\w ,-]*$/.test(given)) {
    const name = findSpelling(given, ruleNames) as ScrubRule | undefined;
    const advice = "Write a pattern between slashes, as in /tok_\\w+/.";
    return name ?? site.complain(`${describeUnknown("name to scrub", given, ruleNames)} ${advice}`);
  }
  const [, source = given, flags] = /^\/(.+)\/([dgimsuvy]*)$/s.exec(given) ?? [];
  return site.attempt(() => new RegExp(source, flags));
}

function transform(site: Site): Transform | undefined {
  if (typeof site.value === "function") return site.value as Transform;
  const types = customTransformTypes();
  if (Object.keys(types).length > 0) return readTyped(site, "transform", types)?.made;
  return site.complain("Expected the name of a transform, but registerTransform has added none.");
}

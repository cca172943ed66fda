// Writes terms of the filter language, which the server reads.
import type { Json } from "@daybook/core";

/** The term that finds records with this field. */
export function termFor(key: string, value: Json): string {
  const quote = (text: string) => (/^[^\s="-][^\s="]*$/.test(text) ? text : JSON.stringify(text));
  return `${quote(key)}=${quote(typeof value === "string" ? value : JSON.stringify(value))}`;
}

/** The same for a tag, whatever field of a record shares its name. */
export function tagTerm(key: string, value: Json): string {
  return termFor(`tags.${key}`, value);
}

export function withTerm(text: string | undefined, term: string): string {
  return ` ${text} `.includes(` ${term} `) ? text! : `${text ?? ""} ${term}`.trim();
}

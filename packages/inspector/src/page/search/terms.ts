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

export function withTerm(text = "", term: string): string {
  return hasTerm(text, term) ? text : `${text} ${term}`.trim();
}

/** Whether the filter asks for this very tag, so that all its results have it. */
export function asksForTag(text: string, key: string, value: Json): boolean {
  return hasTerm(text, tagTerm(key, value)) || hasTerm(text, termFor(key, value));
}

function hasTerm(text: string, term: string): boolean {
  return ` ${text} `.includes(` ${term} `);
}

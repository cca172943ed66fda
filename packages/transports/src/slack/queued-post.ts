// A message as a line of an outbox, which tabs and processes of older builds may share. Those write
// the text alone, as a JSON string, and still find the text at the start of a newer line.
import type { Post } from "@daybook/alerts";

export function postToLine({ text, ...rest }: Post): string {
  return JSON.stringify([text, rest]);
}

export function postFromLine(line: string): Post {
  const data = JSON.parse(line) as string | [string, Omit<Post, "text">];
  if (typeof data !== "string") return { ...data[1], text: data[0] };
  const title = data.replaceAll("```", "").replace(/\s+/g, " ");
  return { text: data, blocks: [], title, sender: "", weight: 1 };
}

/** A reply's JSON object, or an empty one for anything else, such as a proxy's HTML. */
export function parseReply<Shape>({ text }: { readonly text: string }): Partial<Shape> {
  try {
    return Object(JSON.parse(text)) as Partial<Shape>;
  } catch {
    return {};
  }
}

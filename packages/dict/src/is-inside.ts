/** Whether an object is one of these values, or lies anywhere inside one. */
export function isInside(object: object, values: Iterable<unknown>): boolean {
  // A Set's loop also visits what is added on the way, each once.
  const reached = new Set(values);
  for (const part of reached) {
    if (reached.has(object)) break;
    if (typeof part !== "object" || !part || ArrayBuffer.isView(part)) continue;
    const isCollection = part instanceof Map || part instanceof Set;
    for (const child of isCollection ? part.values() : Object.values(part)) {
      if (typeof child === "object") reached.add(child);
    }
  }
  return reached.has(object);
}

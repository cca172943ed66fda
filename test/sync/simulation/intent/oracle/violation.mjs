/** `kind` says which guarantee is broken. */
export class Violation extends Error {
  constructor(kind, message, options) {
    super(`${kind}: ${message}`, options);
    this.kind = kind;
  }
}

export function demand(holds, kind, message) {
  if (!holds) throw new Violation(kind, message);
}

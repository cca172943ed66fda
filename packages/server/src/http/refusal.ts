/** Ends a request with an error reply. docs/protocol.md lists the codes. */
export class Refusal extends Error {
  override name = "Refusal";

  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }
}

export function shuttingDown(): Refusal {
  return new Refusal(503, "unavailable", "The server is shutting down.");
}

export function checkMethod({ method }: Request, methods: readonly string[]): void {
  if (methods.includes(method)) return;
  throw new Refusal(405, "method", `This route takes ${methods[0]}.`, { allow: methods.join() });
}

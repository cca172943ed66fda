export const exitCodes = { success: 0, failure: 1, usage: 2 } as const;

/** Ends a command with a message for its user, and no stack. */
export class CommandError extends Error {
  override readonly name = "CommandError";

  constructor(
    message: string,
    readonly exitCode: number = exitCodes.failure,
  ) {
    super(message);
  }
}

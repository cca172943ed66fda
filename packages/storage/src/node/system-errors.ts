export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? "");
}

export function unlessMissing<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (hasCode(error, "ENOENT")) return undefined;
    throw error;
  }
}

/** For a step whose failure costs nothing that was promised, such as tidying up. */
export function ifPossible<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

/** Names the file in an error from a call on its descriptor, which Node leaves anonymous. */
export function withPath(error: unknown, path: string): unknown {
  const failure = error as NodeJS.ErrnoException;
  if (failure.syscall && !failure.path) {
    failure.path = path;
    failure.message += ` '${path}'`;
  }
  return error;
}

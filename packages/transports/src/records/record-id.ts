/**
 * Gives ids that are unique everywhere, and that sort as they were made. They count without gaps,
 * which lets a collector remember all of them as one range.
 */
export function createRecordIds(): () => string {
  let session: string | undefined;
  let count = 0;
  return () => {
    // It is made late because edge runtimes give no random numbers while a module loads.
    session ??= randomId();
    return `${session}-${(count++).toString(36).padStart(8, "0")}`;
  };
}

/** Unlike `randomUUID`, this also works on an insecure origin. */
export function randomId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) =>
    part.toString(36).padStart(7, "0"),
  ).join("");
}

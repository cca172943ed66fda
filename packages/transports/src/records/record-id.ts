let session: string | undefined;
let count = 0;

/** Unique everywhere, and sorted as the records of one page or process were made. */
export function nextRecordId(): string {
  // Unlike `randomUUID`, this also works on an insecure origin.
  session ??= Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) =>
    part.toString(36).padStart(7, "0"),
  ).join("");
  return `${session}-${(count++).toString(36).padStart(8, "0")}`;
}

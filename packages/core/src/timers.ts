/** In milliseconds. A timer that is set for longer fires at once. */
export const longestTimer = 2 ** 31 - 1;

/** Resolves when the work does, or when the time is up. Late work goes on by itself. */
export async function waitAtMost(milliseconds: number, work: Promise<unknown>): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const limit = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds);
  });
  await Promise.race([work, limit]).finally(() => clearTimeout(timer));
}

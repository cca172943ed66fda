// A few bytes of a push can ask for a pass over a large value, again and again. No count of bytes
// shows that, so the work is timed, against an allowance that ordinary writes stay far below.

const baseMilliseconds = 250;
const millisecondsPerSentCharacter = 0.005;
const mostForSize = 10_000;
/** An undo or a deletion rightly costs a few passes over the dict, however short it is. */
const millisecondsPerHeldCharacter = 0.0001;

/** How long a push of this many characters may take to try, on a dict of that many. */
export function allowanceFor(sent: number, held: number): number {
  const forSize = Math.min(sent * millisecondsPerSentCharacter, mostForSize);
  return baseMilliseconds + forSize + held * millisecondsPerHeldCharacter;
}

export class OverdrawnError extends Error {}

/**
 * Returns a function to call before each operation of an entry, which throws once they have used
 * the allowance up. The slowest does not count, so that a pause of the process rejects nothing.
 */
export function meter(allowance: number): () => void {
  const began = performance.now();
  let last = began;
  let slowest = 0;
  return () => {
    const now = performance.now();
    slowest = Math.max(slowest, now - last);
    last = now;
    if (now - began - slowest <= allowance) return;
    throw new OverdrawnError(
      "It takes too long to apply, for its size. Write it in smaller steps.",
    );
  };
}

import { Refusal } from "./refusal.js";

const burstMilliseconds = 10_000;

/** Spends some of a client's allowance, or refuses with 429 and spends none. */
export type RateLimit = (client: string, amount?: number) => void;

export function rateLimit(perSecond: number, unit: string): RateLimit {
  /** For each client, when all that it has spent will have been earned back. */
  const paidOffAt = new Map<string, number>();
  let nextSweep = 0;
  return (client, amount = 1) => {
    const now = performance.now();
    if (now > nextSweep) {
      for (const [key, time] of paidOffAt) if (time < now) paidOffAt.delete(key);
      nextSweep = now + burstMilliseconds;
    }
    const debt = Math.max((paidOffAt.get(client) ?? 0) - now, 0);
    const cost = (amount * 1000) / perSecond;
    // A batch larger than a whole burst must still get through some time.
    const wait = Math.min(debt, debt + cost - burstMilliseconds);
    if (wait > 0) {
      throw new Refusal(429, "rate", `A client may send ${perSecond} ${unit} a second.`, {
        "retry-after": String(Math.ceil(wait / 1000)),
      });
    }
    paidOffAt.set(client, now + debt + cost);
  };
}

interface Connection {
  readonly incoming?: { readonly socket?: { readonly remoteAddress?: string } };
  readonly remoteAddr?: { readonly hostname?: string };
}

/** The peer's address, from the second argument that Node's adapter and Deno give a handler. */
export function addressOf(connection: unknown): string | undefined {
  const { incoming, remoteAddr } = Object(connection) as Connection;
  return incoming?.socket?.remoteAddress ?? remoteAddr?.hostname;
}

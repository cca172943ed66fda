import { folder } from "./folder.js";

/** The server answered, with anything but success. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    /** Milliseconds, if the server asked for a pause. */
    readonly retryAfter = 0,
    readonly code?: string,
  ) {
    super(message);
  }
}

/** Longer than any wait that the page asks of the server. */
const patience = 60_000;
const retryDelay = 1500;

/** One user's requests. Addresses are relative to `folder`, so a server may sit below any path. */
export class Connection {
  readonly #troubles = new Map<symbol, string>();

  constructor(
    private readonly token: string | undefined,
    /** Told why the server cannot be read just now, or undefined once it can. */
    private readonly onTrouble: (reason: string | undefined) => void,
  ) {}

  async request<Reply>(address: string, signal: AbortSignal, body = {}): Promise<Reply> {
    const response = await this.send(address, {
      method: "POST",
      body: JSON.stringify(body),
      headers: { "content-type": "application/json" },
      signal: AbortSignal.any([signal, AbortSignal.timeout(patience)]),
    });
    return (await response.json()) as Reply;
  }

  /** The same, but tried again for as long as the server is busy, failing or out of reach. */
  async persist<Reply>(address: string, signal: AbortSignal, body = {}): Promise<Reply> {
    const answered = new AbortController();
    let reply: Promise<Reply> | undefined;
    await this.repeat(AbortSignal.any([signal, answered.signal]), async () => {
      reply = this.request<Reply>(address, signal, body);
      await reply.catch((error: unknown) => {
        if (!(error instanceof Refusal) || error.status === 429 || error.status >= 500) throw error;
      });
      answered.abort();
      return 0;
    });
    signal.throwIfAborted();
    return reply!;
  }

  /** `fetch` with this user's credentials. It rejects with a `Refusal` unless the reply is a success. */
  async send(address: string, init: RequestInit): Promise<Response> {
    const headers = new Headers(init.headers);
    if (this.token !== undefined) headers.set("authorization", `Bearer ${this.token}`);
    const response = await fetch(new URL(address, folder), { ...init, headers });
    if (response.ok) return response;
    const reply = (await response.json().catch(() => null)) as { error?: Partial<Refusal> } | null;
    const message = reply?.error?.message ?? `The server answered ${response.status}.`;
    const retryAfter = Number(response.headers.get("retry-after")) * 1000;
    throw new Refusal(response.status, message, retryAfter, reply?.error?.code);
  }

  /** Runs `turn` until `signal` aborts, pausing for as many milliseconds as each turn returns. */
  async repeat(signal: AbortSignal, turn: () => Promise<number>): Promise<void> {
    const self = Symbol();
    while (!signal.aborted) {
      let pause = retryDelay;
      try {
        pause = await turn();
        this.#note(self, undefined);
      } catch (error) {
        if (signal.aborted) break;
        if (error instanceof Refusal) pause = error.retryAfter || pause;
        this.#note(self, error instanceof Refusal ? error.message : "Reconnecting…");
      }
      if (pause > 0) await sleep(pause, signal);
    }
    this.#note(self, undefined);
  }

  #note(source: symbol, reason: string | undefined): void {
    if (reason === undefined) this.#troubles.delete(source);
    else this.#troubles.set(source, reason);
    this.onTrouble([...this.#troubles.values()][0]);
  }
}

/** Ends early if `signal` aborts. */
export function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, signal.aborted ? 0 : milliseconds);
    signal.addEventListener("abort", end);
  });
}

/** A browser opens few connections to a server, so a hidden tab leaves them to the others. */
export async function untilVisible(): Promise<void> {
  while (document.hidden) {
    await new Promise((resolve) => {
      document.addEventListener("visibilitychange", resolve, { once: true });
    });
  }
}

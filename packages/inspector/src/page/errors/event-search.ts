import type { Scope } from "@daybook/alerts/server";
import { levels } from "@daybook/core";
import { Refusal, sleep, untilVisible, type Connection } from "../connection.js";
import { typingPause } from "../search/controls.js";
import { Count } from "../search/count.js";

const interval = 3000;

/** Counts each group's kept events that match a filter, and goes on counting as more arrive. */
export class EventSearch {
  readonly matches = new Map<string, number>();
  /** Why the search ended before it was complete. */
  problem: string | undefined;
  readonly #count: Count;
  readonly #stopping = new AbortController();

  constructor(
    connection: Connection,
    selection: Partial<Scope> & { readonly text: string },
    signal: AbortSignal,
    private readonly onChange: () => void,
  ) {
    const request = () => ({ ...selection, level: levels.error });
    this.#count = new Count(connection, request, ({ groups }) => {
      for (const [id, events] of groups) this.matches.set(id, (this.matches.get(id) ?? 0) + events);
    });
    void this.#run(AbortSignal.any([signal, this.#stopping.signal]));
  }

  get isRunning(): boolean {
    return !this.#count.isComplete && this.problem === undefined;
  }

  stop(): void {
    this.problem = "The search of kept events was cancelled.";
    this.#stopping.abort();
  }

  async #run(signal: AbortSignal): Promise<void> {
    try {
      await sleep(typingPause, signal);
      while (!signal.aborted) {
        await this.#count.catchUp(signal, this.onChange);
        await sleep(interval, signal);
        await untilVisible();
      }
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      this.problem = `Kept events were not searched. ${error.message}`;
      this.onChange();
    }
  }
}

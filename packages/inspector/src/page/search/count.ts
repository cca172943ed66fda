import type { CountReply, CountRequest } from "../../record-messages.js";
import type { Connection } from "../connection.js";

/** A count of the kept records, made in steps. It can be stopped, and goes on where it was. */
export class Count {
  /** Whether every record that the server had at the first step has been counted. */
  isComplete = false;
  /** The records up to this key have been counted. */
  #after: number | undefined;
  /** The pass under way began at `latest`, and has come down to `before`. */
  #pass: { readonly latest: number; readonly before: number } | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly request: () => CountRequest,
    private readonly add: (reply: CountReply) => void,
  ) {}

  /** Counts all that has not been counted yet. Only one call may be under way. */
  async catchUp(signal: AbortSignal, onStep: () => void): Promise<void> {
    do {
      const body = { ...this.request(), after: this.#after, before: this.#pass?.before };
      const reply = await this.connection.persist<CountReply>("../records/count", signal, body);
      const { latest } = this.#pass ?? reply;
      this.add(reply);
      this.#pass = reply.next === undefined ? undefined : { latest, before: reply.next };
      if (!this.#pass) {
        this.#after = latest;
        this.isComplete = true;
      }
      onStep();
    } while (this.#pass);
  }
}

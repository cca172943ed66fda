// A page that is going can wait for nothing. All it can do is hand bodies to the browser, which
// finishes `keepalive` requests for it, up to a quota on their size.
import { byteLength } from "../http/byte-length.js";
import type { Waiting } from "./backlog.js";
import type { Attempt, Destination } from "./destination.js";

/** The bytes that a page's keepalive requests may hold between them, other scripts' included. */
export const keepaliveQuota = 65_536;

/** A keepalive request that the browser already has. */
export interface RequestUnderWay {
  readonly bytes: number;
  /** The number after its last line. */
  readonly end: number;
  readonly isAccepted: Promise<boolean>;
}

/** The last requests of one page. They are made side by side, so order gives way. */
export class Departure {
  readonly #destination: Destination;
  readonly #post: Attempt["post"];
  #requestsLeft: number;
  #room: number;
  /** The number after the last line that has been handed over. */
  #end: number;
  #isAllAccepted: Promise<boolean>;

  constructor(
    destination: Destination,
    post: Attempt["post"],
    maxRequests: number,
    underWay: RequestUnderWay | undefined,
  ) {
    this.#destination = destination;
    this.#post = post;
    this.#requestsLeft = maxRequests - (underWay ? 1 : 0);
    this.#room = keepaliveQuota - (underWay?.bytes ?? 0);
    this.#end = underWay?.end ?? 0;
    this.#isAllAccepted = underWay?.isAccepted ?? Promise.resolve(true);
  }

  /**
   * Hands over as many of the lines as fit, less those handed over before. If the page lives to
   * hear the replies, this resolves with how many of the lines need no sending again.
   */
  send({ lines, first }: Waiting): Promise<number> {
    let next = Math.max(this.#end - first, 0);
    let handedOver = next;
    let isComplete = this.#isAllAccepted;
    while (next < lines.length && this.#requestsLeft > 0) {
      const shown = lines.slice(next, next + this.#destination.maxBatch);
      const batch = shown.slice(0, this.#destination.take(shown, this.#room));
      const roomBefore = this.#room;
      const replies = [this.#isAllAccepted, this.#sendBatch(batch)];
      this.#isAllAccepted = Promise.all(replies).then((all) => all.every(Boolean));
      this.#requestsLeft--;
      // After a batch that did not fit, smaller ones still go, but leave a gap.
      if (this.#room < roomBefore && handedOver === next) {
        handedOver += batch.length;
        isComplete = this.#isAllAccepted;
      }
      next += batch.length;
    }
    this.#end = first + next;
    return isComplete.then((isAccepted) => (isAccepted ? handedOver : 0));
  }

  async #sendBatch(batch: readonly string[]): Promise<boolean> {
    let isRefused = false;
    const attempt: Attempt = {
      isLast: true,
      post: async (body, headers) => {
        const bytes = byteLength(body);
        if (bytes > this.#room) throw new RangeError("The keepalive quota is spent.");
        this.#room -= bytes;
        return this.#post(body, headers);
      },
      // A page that comes back sends these again, and reports then.
      refused: () => {
        isRefused = true;
      },
    };
    const isDone = await this.#destination.send(batch, attempt).catch(() => false);
    return isDone && !isRefused;
  }
}

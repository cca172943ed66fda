import { isEntryList, type Cursor, type Summary } from "@daybook/replica/internal";
import type { HttpError } from "@daybook/transports";
import { PieceSize } from "./piece-size.js";
import { isSameCursor, type PullRequest, type SyncReply } from "./protocol.js";
import type { Message, ServerLink, Trip } from "./server-link.js";

/** A reply whose parts have all arrived. */
export interface WholeReply extends Omit<SyncReply, "snapshot" | "part"> {
  readonly snapshot?: Summary;
}

/** The parts so far of a snapshot or a long line. */
interface Partial {
  /** The cursor that they follow. */
  readonly after: Cursor;
  /** The latest of their replies. */
  readonly reply: SyncReply;
  readonly text: string;
}

/** After so many failures in a row, size is suspected even if nothing points to it. */
const failuresBeforeShrinking = 3;

/** Pulls in pieces that the link can carry. What has arrived outlasts a failure. */
export class Downloader {
  readonly #link: ServerLink;
  readonly #size = new PieceSize(2 ** 20);
  #partial: Partial | undefined;
  #failures = 0;

  constructor(link: ServerLink) {
    this.#link = link;
  }

  /** How many characters a reply should hold. */
  get limit(): number {
    return this.#size.value;
  }

  /** One pull, which asks for the next part if some have arrived. */
  async pull(request: Message<PullRequest>, trip: Trip): Promise<SyncReply> {
    const resumed = { ...request, ...this.#resumption(request.cursor), limit: this.limit };
    let hasBegun = false;
    const onProgress = () => {
      hasBegun = true;
      trip.onProgress?.();
    };
    try {
      const reply = await this.#link.pull(resumed, { ...trip, onProgress });
      this.#failures = 0;
      this.#size.grow();
      return reply;
    } catch (error) {
      this.#failures++;
      const isSizeSuspect = hasBegun || (error as HttpError).timeout !== undefined;
      if (isSizeSuspect || this.#failures >= failuresBeforeShrinking) this.#size.shrink();
      throw error;
    }
  }

  /** Fetches the rest of the reply to `request`, if it holds only a part. */
  async complete(
    request: Message<PullRequest>,
    first: SyncReply,
    trip: Trip,
    onPart: (done: number, total: number) => void,
  ): Promise<WholeReply> {
    let reply = first;
    while (reply.snapshot ?? reply.part) {
      const { length } = (reply.snapshot ?? reply.part)!;
      const text = this.#join(request.cursor, reply);
      if (text.length >= length) {
        this.#partial = undefined;
        return parseWhole(reply, text);
      }
      onPart(text.length, length);
      reply = await this.pull({ cursor: request.cursor, history: request.history }, trip);
    }
    this.#partial = undefined;
    return { ...reply, snapshot: undefined };
  }

  #resumption(cursor: Cursor): Pick<PullRequest, "snapshot" | "part"> {
    if (!this.#partial || !isSameCursor(this.#partial.after, cursor)) return {};
    const { reply, text } = this.#partial;
    if (!reply.snapshot) return { part: text.length };
    const { position } = reply.cursor;
    return { snapshot: { position, offset: text.length, tag: reply.snapshot.tag } };
  }

  #join(after: Cursor, reply: SyncReply): string {
    const { offset, text: part } = (reply.snapshot ?? reply.part)!;
    const earlier = this.#partial;
    const before = earlier && isSameWhole(earlier.reply, reply) ? earlier.text : "";
    if (offset > before.length) {
      this.#partial = undefined;
      throw new Error("the parts of a long reply came out of order");
    }
    // A part that was sent twice, or a start that a push's reply repeated, takes nothing back.
    const text = before + part.slice(before.length - offset);
    this.#partial = { after, reply, text };
    return text;
  }
}

function isSameWhole(left: SyncReply, right: SyncReply): boolean {
  return (
    isSameCursor(left.cursor, right.cursor) &&
    left.user === right.user &&
    left.part?.length === right.part?.length &&
    left.snapshot?.length === right.snapshot?.length &&
    left.snapshot?.tag === right.snapshot?.tag
  );
}

function parseWhole(reply: SyncReply, text: string): WholeReply {
  const json = JSON.parse(text) as unknown;
  if (reply.snapshot) return { ...reply, snapshot: json as Summary };
  if (isEntryList(json)) {
    return { ...reply, snapshot: undefined, entries: json };
  }
  throw new Error("the parts of a long reply hold no entries");
}

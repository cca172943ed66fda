import { using, type StoredLog } from "@daybook/core";
import { reservedPrefix } from "@daybook/dict";
import { noticeLogName, StoredValue } from "@daybook/dict/following";
import type { Following, Notice, Registration } from "@daybook/dict/following";

/** How far a follower has read the notices, and those before that which it has not dealt with. */
interface Progress {
  readonly token: string;
  readonly position: number;
  readonly unfinished: readonly Notice[];
}

/** At least so many notices are dropped at once, since a drop is costly. */
const dropLength = 1000;

/** The log of a follower's progress. Its lock elects the server that runs the follower. */
export function progressLogName(follower: string): string {
  return `${reservedPrefix}follower:${follower}`;
}

/** One follower's way through a storage's notices. */
export class NoticeReader {
  /** Whether the last `read` left any. */
  hasMore = false;
  readonly #following: Following;
  readonly #log: StoredLog;
  readonly #follower: Registration;
  readonly #progress: StoredValue<Progress | undefined>;
  readonly #report: (error: unknown) => void;
  #position: number | undefined;
  #trimmedAt = 0;
  #storedText = "";

  constructor(
    following: Following,
    progressLog: StoredLog,
    follower: Registration,
    report: (error: unknown) => void,
  ) {
    this.#following = following;
    this.#log = following.storage.open(noticeLogName);
    this.#follower = follower;
    this.#progress = new StoredValue(progressLog, undefined);
    this.#report = report;
  }

  watch(listener: () => void): void {
    this.#log.watch(listener);
  }

  async read(): Promise<readonly Notice[]> {
    if (this.#position === undefined) {
      const { position, unfinished } = progressOf(this.#follower, await this.#progress.read());
      this.#position = position;
      this.hasMore = true;
      return unfinished;
    }
    const { start, end, lines } = await this.#log.read(this.#position);
    const first = Math.max(this.#position, start);
    // After a restore the log may end sooner. A notice that is read twice does no harm.
    this.#position = end < first ? start : first + lines.length;
    this.hasMore = this.#position < end;
    return lines.flatMap((line, index) => this.#parse(line, first + index));
  }

  /** `unfinished` stands for all that has been read. */
  async store(unfinished: readonly Notice[]): Promise<void> {
    const position = this.#position;
    const { token } = this.#follower;
    const text = JSON.stringify([position, unfinished]);
    if (position === undefined || text === this.#storedText) return;
    await this.#progress.update(() => ({ token, position, unfinished }));
    this.#storedText = text;
    if (Math.abs(position - this.#trimmedAt) < dropLength) return;
    this.#trimmedAt = position;
    await this.#trim(position);
  }

  close(): Promise<void> {
    return this.#log.close();
  }

  /** Drops the notices that every follower has read. One that is registered later needs none of them. */
  async #trim(ownPosition: number): Promise<void> {
    const { id } = await this.#log.read(0, 0);
    const followers = await this.#following.registry.refresh();
    const positions = await Promise.all(followers.map((follower) => this.#positionOf(follower)));
    await this.#log.drop({ id, position: Math.min(ownPosition, ...positions) });
  }

  async #positionOf(follower: Registration): Promise<number> {
    const log = this.#following.storage.open(progressLogName(follower.name));
    const stored = await using(log, () =>
      new StoredValue<Progress | undefined>(log, undefined).read(),
    );
    return progressOf(follower, stored).position;
  }

  /** A damaged notice must not hold up the others. */
  #parse(line: string, position: number): Notice[] {
    try {
      const notice = JSON.parse(line) as Notice;
      if (typeof notice.dict === "string") return [notice];
    } catch {
      // It is reported below.
    }
    const place = this.#log.locate?.(position) ?? `line ${position + 1} of "${noticeLogName}"`;
    const message = `Follower "${this.#follower.name}" met a damaged notice at ${place}. It may see one dict's last entries only at that dict's next write.`;
    this.#report(new Error(message));
    return [];
  }
}

function progressOf({ token, from }: Registration, stored: Progress | undefined): Progress {
  return stored?.token === token ? stored : { token, position: from, unfinished: [] };
}

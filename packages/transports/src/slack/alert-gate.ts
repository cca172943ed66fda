import {
  defaultThreshold,
  formatAlert,
  formatCount,
  MemoryGroups,
  Trails,
  visitorOf,
  type Count,
  type Post,
  type Verdict,
} from "@daybook/alerts";
import type { Json, LogRecord } from "@daybook/core";
import { pause } from "../http/retry-loop.js";
import { toOutgoing } from "../records/outgoing.js";
import { hideSecretsInDumps } from "../records/secrets-in-dumps.js";
import { FloodGate } from "./flood-gate.js";
import type { VerdictReader } from "./prepared-verdict.js";

export interface AlertGateOptions {
  /** Stands for the channel in a server's groups. */
  readonly destination: string;
  /** How many earlier records a message quotes. */
  readonly context: number;
  readonly textLimit: number;
  /** Whether the handler's own groups have spikes. */
  readonly spike: boolean;
  readonly hasOutbox: boolean;
  readonly redact?: boolean;
  readonly verdictOn: VerdictReader;
}

/** Decides which records become messages: the first of each group, and then its counts. */
export class AlertGate {
  /** For the records on which no server has passed a verdict. */
  readonly #groups: MemoryGroups;
  readonly #trails: Trails;
  readonly #flood: FloodGate;
  #isCounting = false;

  constructor(
    pass: (post: Post) => void,
    private readonly options: AlertGateOptions,
  ) {
    this.#groups = new MemoryGroups(options.spike ? defaultThreshold : undefined);
    this.#trails = new Trails(options.context);
    this.#flood = new FloodGate(pass, options.textLimit);
  }

  readonly observe = (record: LogRecord): void => this.#trails.add(record);

  readonly handle = (record: LogRecord, logged: LogRecord): void => {
    const verdict = this.options.verdictOn(record, logged) ?? this.#judge(record);
    if (!verdict.take(this.#onCount, this.options.destination, record)) return;
    this.#alert(record, verdict);
    this.observe(record);
  };

  /** Counts keep to their schedule, since a server saves after every batch. */
  readonly releaseForSave = (): void => {
    if (this.options.hasOutbox) this.#flood.release();
  };

  /** An app may flush after every error, so a group gives up only its next count. */
  readonly releaseForFlush = (): void => {
    this.#groups.tellCountsEarly(Date.now());
    this.#flood.release();
  };

  /** Passes on all that is held back. */
  readonly release = (): void => {
    this.#groups.tellCounts(Date.now(), Number.MAX_VALUE);
    this.#flood.release();
  };

  #judge(record: LogRecord): Verdict {
    const verdict = this.#groups.judge(record, Date.now());
    if (!this.#isCounting) void this.#keepCounting();
    return verdict;
  }

  async #keepCounting(): Promise<void> {
    this.#isCounting = true;
    do await pause(1000);
    while (this.#groups.tellCounts(Date.now()));
    this.#isCounting = false;
  }

  #alert(record: LogRecord, verdict: Verdict): void {
    const { fault, hasReturned, link } = verdict;
    const spike = verdict.spikeFor?.(this.options.destination);
    const trail = this.#trails.before(record);
    const frames = fault[0]?.frames ?? [];
    const format = () =>
      formatAlert(toOutgoing(record, this.options, hideSecretsInDumps), {
        ...this.#withoutSecrets({ frames, trail }),
        hasReturned,
        spike,
        link,
        limit: this.options.textLimit,
      });
    const weight = spike || frames.some(({ original }) => original) ? 2 : 1;
    this.#flood.offer({ sender: visitorOf(record), weight, title: () => format().title, format });
  }

  readonly #onCount = (count: Count): void => {
    const format = () => {
      // One at a time, since in a list a text that ends in "token" hides the next.
      const titles = count.titles.map((title) => this.#withoutSecrets(title));
      const { timestamp, ...names } = count.latest;
      const latest = { ...this.#withoutSecrets(names), timestamp };
      return formatCount({ ...count, titles, latest, scope: this.#withoutSecrets(count.scope) });
    };
    const weight = count.visitors > 1 ? 2 : 0;
    this.#flood.offer({ sender: count.sender, weight, title: () => format().title, format });
  };

  /** Hides in any plain data what would be hidden in a record. */
  #withoutSecrets<Data>(data: Data): Data {
    const carrier = { timestamp: new Date(), message: "", tags: {}, value: data as Json };
    return toOutgoing(carrier as LogRecord, this.options, hideSecretsInDumps).value as Data;
  }
}

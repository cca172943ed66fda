import { Following } from "@daybook/dict/following";
import type { ServiceContext } from "../http/service.js";
import type { Counter } from "../metrics/registry.js";
import type { Follow } from "./dict-feed.js";
import { Follower } from "./follower.js";
import { progressLogName } from "./notice-reader.js";

/** The followers that one server runs, or stands by to run. */
export class Followers {
  readonly #context: ServiceContext;
  readonly #entries: Counter;
  readonly #failures: Counter;
  readonly #byName = new Map<string, Follower>();
  /** Those that are still stopping too. */
  readonly #all = new Set<Follower>();

  constructor(context: ServiceContext) {
    const { metrics } = context;
    this.#context = context;
    this.#entries = metrics.counter(
      "daybook_follower_entries_total",
      "Entries that were followed.",
    );
    this.#failures = metrics.counter("daybook_follower_failures_total", "Tries that failed.");
    metrics.gauge("daybook_follower_waiting_dicts", "Dicts that a follower is behind in.", () =>
      [...this.#byName].flatMap(([follower, { waiting }]) =>
        waiting === undefined ? [] : [[{ follower }, waiting] as const],
      ),
    );
  }

  follow(name: string, follow: Follow): () => Promise<void> {
    const { options, limits, report, isClosing } = this.#context;
    checkName(name, "follow");
    if (typeof follow !== "function") throw new TypeError("follow takes a name and a function.");
    if (isClosing()) throw new TypeError("The server is closed.");
    if (this.#byName.has(name)) {
      throw new TypeError(`This server runs a follower "${name}" already. Give each its own name.`);
    }
    const labels = { follower: name };
    for (const counter of [this.#entries, this.#failures]) counter.add(0, labels);
    const follower = new Follower({
      name,
      follow,
      report,
      driver: options.storage,
      idleTime: limits.idleTime,
      onEntry: () => this.#entries.add(1, labels),
      onFailure: () => this.#failures.add(1, labels),
    });
    const freeName = () => this.#byName.get(name) === follower && this.#byName.delete(name);
    this.#byName.set(name, follower);
    this.#all.add(follower);
    void follower.ended.then(freeName).then(() => this.#all.delete(follower));
    return () => {
      freeName();
      return follower.stop();
    };
  }

  async unfollow(name: string): Promise<void> {
    checkName(name, "unfollow");
    const following = Following.acquire(this.#context.options.storage);
    const { registry, notices, storage } = following;
    const stopped = this.#byName.get(name)?.stop();
    this.#byName.delete(name);
    try {
      const { id, end } = await notices.log.read(0, 0);
      const others = await registry.remove(name);
      await stopped;
      await storage.remove(progressLogName(name));
      if (others.length === 0) await notices.log.drop({ id, position: end });
    } finally {
      await following.release();
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#all].map((follower) => follower.stop()));
  }
}

function checkName(name: unknown, taker: string): void {
  if (typeof name !== "string" || name === "") {
    throw new TypeError(`${taker} needs the follower's name, such as "mailer".`);
  }
}

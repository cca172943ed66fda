import { getOrInsert } from "@daybook/replica/internal";
import { pause } from "@daybook/transports";
import { LiveConnection, type Switchboard } from "./connection.js";
import { planConnections, planForProcess } from "./plan.js";
import { isInBrowser, Tabs } from "./tabs.js";
import type { Follower, Notice } from "./watch-target.js";

/** Over HTTP/1.1 a browser has six connections to a host, for all its tabs and all they fetch. */
const browserSlots = 2;
/** Milliseconds in which changes gather, since an app opens its dicts together. */
const gatheringTime = 20;

const hubs = /* @__PURE__ */ new Map<string, Hub>();

/** Has a dict hear of its server's news, until the returned function is called. */
export function follow(follower: Follower): () => void {
  const { link } = follower.exchange;
  // Outside a browser connections are plentiful, and one process may act for many users.
  const scope = isInBrowser() ? link.url.origin : link.identity;
  return getOrInsert(hubs, scope, () => new Hub(scope)).add(follower);
}

/** This tab's live dicts on one host, and the connections that the plan has it hold. */
class Hub implements Switchboard {
  readonly #followers = new Map<string, Follower>();
  readonly #connections = new Map<string, LiveConnection>();
  readonly #scope: string;
  readonly #tabs: Tabs | undefined;
  #isGathering = false;

  constructor(scope: string) {
    this.#scope = scope;
    if (!isInBrowser()) return;
    this.#tabs = new Tabs(`daybook live 1 ${scope}`, {
      onChange: () => this.#replan(),
      onNotices: (notices) => this.#deliverHere(notices),
    });
  }

  /** Returns what removes it again. The hub closes with its last follower. */
  add(follower: Follower): () => void {
    const { key } = follower.target;
    this.#followers.set(key, follower);
    void this.#gather();
    return () => {
      this.#followers.delete(key);
      if (this.#followers.size > 0) return void this.#gather();
      this.#tabs?.close();
      for (const connection of this.#connections.values()) connection.close();
      hubs.delete(this.#scope);
    };
  }

  follower(key: string): Follower | undefined {
    return this.#followers.get(key);
  }

  deliver(notices: readonly Notice[]): void {
    // Entries never leave the tab whose credentials fetched them.
    const foreign = notices
      .filter(({ key }) => !this.#followers.has(key))
      .map(({ key, news }) => ({ key, news: { cursor: news.cursor } }));
    if (foreign.length > 0) this.#tabs?.notify(foreign);
    this.#deliverHere(notices);
  }

  #deliverHere(notices: readonly Notice[]): void {
    for (const { key, news } of notices) this.#followers.get(key)?.hear(news);
  }

  #targets() {
    return Array.from(this.#followers.values(), ({ target }) => target);
  }

  async #gather(): Promise<void> {
    if (this.#isGathering) return;
    this.#isGathering = true;
    await pause(gatheringTime);
    this.#isGathering = false;
    if (this.#followers.size === 0) return;
    this.#tabs?.announce(this.#targets());
    this.#replan();
  }

  #replan(): void {
    const tabs = this.#tabs?.all;
    const plan = tabs ? planConnections(tabs, browserSlots) : planForProcess(this.#targets());
    const held = plan.filter(({ targets }) => this.#followers.has(targets[0]!.key));
    const ids = new Set(held.map(({ id }) => id));
    for (const [id, connection] of this.#connections) {
      if (ids.has(id)) continue;
      connection.close();
      this.#connections.delete(id);
    }
    for (const planned of held) {
      const connection = this.#connections.get(planned.id);
      if (connection) connection.update(planned);
      else this.#connections.set(planned.id, new LiveConnection(planned, this));
    }
    const leaders = new Set(plan.flatMap(({ targets }) => targets.map(({ key }) => key)));
    for (const [key, follower] of this.#followers) follower.assign(leaders.has(key));
  }
}

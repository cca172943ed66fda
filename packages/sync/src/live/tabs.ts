import { randomId } from "@daybook/replica/internal";
import type { Tab } from "./plan.js";
import type { Notice, WatchTarget } from "./watch-target.js";

/** A tab as it is posted. Released builds share the channel, so its fields keep their names. */
interface PostedTab extends Pick<Tab, "id" | "isHidden"> {
  readonly wishes: readonly WatchTarget[];
}

/**
 * Every message says that its sender is alive.
 * @keepNames Other releases read it.
 */
interface TabMessage {
  readonly from: string;
  /** Sent when it changes, and to newcomers. One with no targets has left. */
  readonly tab?: PostedTab;
  /** The others are to send their own `tab`. */
  readonly asks?: boolean;
  readonly notices?: readonly Notice[];
}

export interface TabsListener {
  readonly onChange: () => void;
  readonly onNotices: (notices: readonly Notice[]) => void;
}

const heartbeat = 1000;
/** Counted in this tab's own beats, so that sleep or slowed timers condemn nobody. */
const beatsUntilDead = 4;

/** Whether this is a page or a worker, whose connections the browser counts with other tabs'. */
export function isInBrowser(): boolean {
  return globalThis.location !== undefined;
}

/**
 * Keeps track of the targets of the site's other tabs and workers. It takes no Web Lock, since pages
 * on plain HTTP have none, and a tab that is frozen, or blocked by a dialog, would keep it.
 */
export class Tabs {
  readonly #id = `${Date.now()} ${randomId()}`;
  readonly #channelName: string;
  readonly #listener: TabsListener;
  readonly #others = new Map<string, { tab: PostedTab; silentBeats: number }>();
  readonly #closed = new AbortController();
  #targets: readonly WatchTarget[] = [];
  #channel: BroadcastChannel | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #lastPostTime = 0;
  #isAsleep = false;

  constructor(channelName: string, listener: TabsListener) {
    this.#channelName = channelName;
    this.#listener = listener;
    const on = (target: EventTarget | undefined, type: string, action: () => void) =>
      target?.addEventListener?.(type, action, { signal: this.#closed.signal });
    // A message to a page in the back/forward cache would have it thrown out.
    on(globalThis, "pagehide", () => this.#sleep());
    on(globalThis, "pageshow", () => this.#wake());
    on(globalThis.document, "freeze", () => this.#sleep());
    on(globalThis.document, "resume", () => this.#wake());
    on(globalThis.document, "visibilitychange", () => this.#changed());
    this.#open();
  }

  /** This tab and the others that have targets. None while this one is put away. */
  get all(): Tab[] {
    if (this.#isAsleep) return [];
    const tabs = [this.#own(), ...Array.from(this.#others.values(), ({ tab }) => tab)];
    return tabs.map(({ id, isHidden, wishes }) => ({ id, isHidden, targets: wishes }));
  }

  announce(targets: readonly WatchTarget[]): void {
    this.#targets = targets;
    this.#post({ tab: this.#own() });
  }

  notify(notices: readonly Notice[]): void {
    this.#post({ notices });
  }

  close(): void {
    this.#closed.abort();
    this.#leave();
  }

  #own(): PostedTab {
    return { id: this.#id, isHidden: !!globalThis.document?.hidden, wishes: this.#targets };
  }

  #open(): void {
    if (!globalThis.BroadcastChannel) return;
    this.#channel = new globalThis.BroadcastChannel(this.#channelName);
    this.#channel.onmessage = ({ data }) => this.#receive(data as TabMessage);
    this.#timer = setInterval(() => this.#beat(), heartbeat);
    this.#post({ tab: this.#own(), asks: true });
  }

  #leave(): void {
    this.#post({ tab: { ...this.#own(), wishes: [] } });
    this.#channel?.close();
    this.#channel = undefined;
    this.#others.clear();
    clearInterval(this.#timer);
  }

  #sleep(): void {
    this.#isAsleep = true;
    this.#leave();
    this.#listener.onChange();
  }

  #wake(): void {
    if (!this.#isAsleep) return;
    this.#isAsleep = false;
    this.#open();
    this.#listener.onChange();
  }

  #changed(): void {
    this.#post({ tab: this.#own() });
    this.#listener.onChange();
  }

  #post(message: Omit<TabMessage, "from">): void {
    this.#lastPostTime = Date.now();
    this.#channel?.postMessage({ from: this.#id, ...message });
  }

  #receive({ from, tab, asks, notices }: TabMessage): void {
    if (tab?.wishes.length === 0) this.#others.delete(from);
    else if (tab) this.#others.set(from, { tab, silentBeats: 0 });
    const sender = this.#others.get(from);

    if (sender) sender.silentBeats = 0;

    const isStranger = !sender && !tab && !notices;
    if (asks || isStranger) this.#post({ tab: this.#own(), asks: isStranger });
    // A hidden tab's own beats may be a minute apart, so it answers those of the others.
    else if (Math.abs(Date.now() - this.#lastPostTime) > heartbeat) this.#post({});

    if (tab) this.#listener.onChange();
    if (notices) this.#listener.onNotices(notices);
  }

  #beat(): void {
    if (this.#others.size === 0) return;
    this.#post({});
    for (const [id, other] of this.#others) {
      other.silentBeats++;
      if (other.silentBeats <= beatsUntilDead) continue;
      this.#others.delete(id);
      this.#listener.onChange();
    }
  }
}

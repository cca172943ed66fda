import { presence } from "./presence.js";
import { postOnce, tabChannel, type TabChannel } from "./tab-channel.js";

/**
 * One handle's line to the other tabs and workers, on which they name the logs that changed. Of a
 * batch that one of them parks, the browser tells.
 */
export class TabNews {
  readonly #scope: string;
  readonly #name: string;
  readonly #parkingPrefix: string;
  readonly #listeners = new Set<() => void>();
  /** Open only while there are listeners and the page is there. */
  #channel: TabChannel | undefined;
  #stopWatchingReturns: (() => void) | undefined;

  constructor(scope: string, name: string, parkingPrefix: string) {
    this.#scope = scope;
    this.#name = name;
    this.#parkingPrefix = parkingPrefix;
  }

  announce(): void {
    // The handle's own channel does not hear what it sends.
    if (this.#channel) this.#channel.postMessage(this.#name);
    else postOnce(this.#scope, this.#name);
  }

  listen(listener: () => void): () => void {
    const own = () => listener();
    this.#listeners.add(own);
    this.#stopWatchingReturns ??= presence().onReturn(() => {
      this.#connect();
      // Whatever was said meanwhile has been missed.
      this.#wake();
    });
    this.#connect();
    globalThis.addEventListener?.("storage", this.#onStorage);
    return () => {
      this.#listeners.delete(own);
      if (this.#listeners.size === 0) this.close();
    };
  }

  readonly #onStorage = ({ key }: StorageEvent) => {
    if (key?.startsWith(this.#parkingPrefix)) this.#wake();
  };

  #wake(): void {
    for (const listener of this.#listeners) listener();
  }

  close(): void {
    if (!this.#stopWatchingReturns) return;
    this.#listeners.clear();
    globalThis.removeEventListener?.("storage", this.#onStorage);
    this.#stopWatchingReturns();
    this.#stopWatchingReturns = undefined;
    this.#disconnect();
  }

  #connect(): void {
    const { signal } = presence();
    if (this.#channel || signal.aborted) return;
    this.#channel = tabChannel(this.#scope);
    this.#channel.onmessage = ({ data }) => {
      // An empty name stands for every log.
      if (!data || data === this.#name) this.#wake();
    };
    signal.addEventListener("abort", this.#disconnect);
  }

  readonly #disconnect = () => {
    presence().signal.removeEventListener("abort", this.#disconnect);
    this.#channel?.close();
    this.#channel = undefined;
  };
}

export type TabChannel = Pick<BroadcastChannel, "postMessage" | "onmessage" | "close">;

/** A channel to the other tabs and workers. Outside a browser it keeps no process alive. */
export function tabChannel(name: string): TabChannel {
  // jsdom has no channels, and no other tabs either.
  if (!globalThis.BroadcastChannel) return { postMessage() {}, onmessage: null, close() {} };
  // Through `globalThis`, since Next's edge build warns of the bare name even where it is never run.
  const channel: BroadcastChannel & { unref?(): void } = new globalThis.BroadcastChannel(name);
  channel.unref?.();
  return channel;
}

/** Sends one message, and leaves no channel open. */
export function postOnce(name: string, message: string): void {
  const channel = tabChannel(name);
  channel.postMessage(message);
  channel.close();
}

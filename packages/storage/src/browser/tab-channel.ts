/** A channel to the other tabs and workers. Outside a browser it keeps no process alive. */
export function tabChannel(name: string): BroadcastChannel {
  const channel: BroadcastChannel & { unref?(): void } = new BroadcastChannel(name);
  channel.unref?.();
  return channel;
}

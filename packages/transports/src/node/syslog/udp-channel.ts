import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import type { SyslogChannel, SyslogSender } from "./channel.js";
import { encodeMessage } from "./wire-format.js";

/** One datagram a message (RFC 5426). Nothing tells the sender whether it arrived. */
export function udpChannel(host: string, port: number, sender: SyslogSender): SyslogChannel {
  let opening: Promise<{ socket: Socket; address: string }> | undefined;
  let openedAt = 0;

  async function open() {
    // With no connection there is no refusal to fall back on, so take what daemons always offer.
    const addresses = await lookup(host, { all: true });
    const { address, family } = addresses.find((found) => found.family === 4) ?? addresses[0]!;
    const socket = createSocket(family === 6 ? "udp6" : "udp4").unref();
    await new Promise<void>((resolve, reject) => socket.on("error", reject).bind(0, resolve));
    return { socket, address };
  }

  function close(): void {
    opening?.then(({ socket }) => socket.close()).catch(() => {});
    opening = undefined;
  }

  return {
    async send(batch) {
      // A name is looked up again each minute, since the daemon may have moved.
      if (Date.now() - openedAt > 60_000) close();
      if (!opening) {
        opening = open();
        openedAt = Date.now();
      }
      try {
        const { socket, address } = await opening;
        for (const message of batch) {
          await new Promise((resolve, reject) => {
            const sent = (error: Error | null) => (error ? reject(error) : resolve(undefined));
            socket.send(encodeMessage(message, sender), port, address, sent);
          });
        }
      } catch (error) {
        close();
        throw error;
      }
    },
    close,
  };
}

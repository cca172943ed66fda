import { connect, type Socket } from "node:net";
import { attemptTimeout, type SyslogChannel, type SyslogSender } from "./channel.js";
import { encodeMessage } from "./wire-format.js";

/** One connection, opened when needed. Each message follows its length in bytes (RFC 6587). */
export function tcpChannel(host: string, port: number, sender: SyslogSender): SyslogChannel {
  let connection: Socket | undefined;

  function open(): Socket {
    const socket = connect({ host, port, noDelay: true, keepAlive: true });
    // An error while idle only means that the next batch connects again. Reading is what notices
    // that the daemon has gone, before a batch is written into the void.
    return socket
      .on("error", () => {})
      .resume()
      .unref();
  }

  return {
    send(batch) {
      if (!connection?.writable) connection = open();
      const socket = connection;
      const frames = batch.flatMap((message) => {
        const bytes = encodeMessage(message, sender);
        return [Buffer.from(`${bytes.length} `), bytes];
      });
      return new Promise((resolve, reject) => {
        const giveUp = () => socket.destroy(new Error(`no answer in ${attemptTimeout} ms`));
        const timer = setTimeout(giveUp, attemptTimeout);
        socket.write(Buffer.concat(frames), (error) => {
          clearTimeout(timer);
          const failure = socket.errored ?? error;
          if (failure) reject(failure);
          else resolve();
        });
      });
    },
    close() {
      connection?.destroy();
    },
  };
}

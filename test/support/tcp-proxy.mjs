import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/**
 * A proxy on loopback before another port, until the current test ends. `onSend(text, link)` sees
 * what a client has just sent. A link's `silence()` drops all that follows and closes nothing, and
 * `loseReply()` cuts it when the server next answers. `links` has them all, each with its `sent`.
 */
export async function startTcpProxy(target, onSend = () => {}) {
  const links = [];
  const sockets = [];
  const proxy = createServer({ allowHalfOpen: true }, (client) => {
    const server = connect(target, "127.0.0.1");
    let state = "open";
    const link = { sent: "", silence: () => (state = "silent"), loseReply: () => (state = "cut") };
    links.push(link);
    sockets.push(client, server);
    const close = () => state !== "silent" && (client.destroy(), server.end());
    for (const socket of [client, server]) socket.on("error", close).on("end", close);
    client.on("data", (data) => {
      if (state === "silent") return;
      server.write(data);
      link.sent += data.toString("latin1");
      onSend(data.toString("latin1"), link);
    });
    server.on("data", (data) => (state === "open" ? client.write(data) : close()));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    proxy.close();
    for (const socket of sockets) socket.destroy();
  });
  return { port: proxy.address().port, links };
}

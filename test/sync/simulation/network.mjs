/** A `fetch` that loses, repeats, delays and garbles messages, and picks any server for each. */
export function unreliableFetch(world, isCutOff) {
  const { random, scheduler } = world;
  const fails = (probability) => world.isFaulty && random.chance(probability);
  let earlierReplies = [];
  let disk = world.serverDisk;
  const lost = () => {
    // Half of what is lost is never heard of again, and is left to the time-out.
    if (random.chance(0.5)) return new Promise(() => {});
    throw new TypeError("The connection broke.");
  };

  async function deliver(url, { method, headers, body, signal }) {
    await scheduler.turn();
    const text = world.alterRequest?.(body) ?? body;
    headers.set("content-length", text.length);
    const server = random.pick(world.servers);
    const response = await server.fetch({ url, method, headers, signal, text: () => text });
    const reply = { status: response.status, text: await response.text() };
    await scheduler.turn();
    return server.storage.isDead ? undefined : reply;
  }

  return async (url, init) => {
    if (isCutOff()) throw new TypeError("The device is offline.");
    if (fails(0.05)) return lost();
    if (fails(0.1)) setTimeout(() => void deliver(url, init), random.pick([0, 500, 20_000]));
    let reply = await deliver(url, init);
    if (!reply || fails(0.1)) return lost();
    // No reply is so late that it comes after its server was stopped and restored.
    if (disk !== world.serverDisk) [earlierReplies, disk] = [[], world.serverDisk];
    if (reply.status === 200) earlierReplies.push(reply);
    if (fails(0.03)) reply = random.pick(earlierReplies) ?? reply;
    if (fails(0.02)) reply = { status: 200, text: "<html>" };
    return { status: reply.status, headers: new Headers(), text: () => reply.text };
  };
}

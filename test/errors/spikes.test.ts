import { fileStorage } from "@daybook/storage/node";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";
import { keptSlack, range, startCollector, startTeam, thrown } from "./setup.mjs";

const tags = { app: "shop", environment: "production" };
const events = (count, fields) =>
  range(count).map(() => ({ ...thrown("No cart", { tags }), ...fields }));

/** A group that Slack heard of an hour ago. */
async function startKnown(options) {
  const team = startTeam();
  const server = team.start(options);
  await server.send(...events(1));
  await team.heard(3600);
  const news = async (seconds) =>
    (await team.heard(seconds)).filter((line) => !line.startsWith("Repeated"));
  return { ...team, server, news, id: (await server.groups())[0].id };
}

test("a spike over several servers is announced once, across a restart, and a later one again", async () => {
  const { start, server, news } = await startKnown();
  const spike =
    "Spike of 20 events in 5 minutes, where up to 1 is usual: " +
    "*ERROR* in `client.app` from `shop, production`";
  for (let round = 0; round < 2; round++) {
    for (const one of [server, start(), start()]) await one.send(...events(8));
    expect(await news(2)).toEqual([spike]);
    for (let restart = 0; restart < 5; restart++) {
      const restarted = start();
      await restarted.send(...events(30));
      expect(await restarted.groups()).toMatchObject([{ isSpiking: true }]);
      await restarted.close();
      expect(await news(120)).toEqual([]);
    }
    await news(3600);
    expect(await server.groups()).toMatchObject([{ isSpiking: false }]);
  }
});

test("on files, two servers and a restart announce a spike once, and again when it has grown", async () => {
  const folder = scratchFolder();
  const team = startTeam();
  const start = () => team.start({ storage: fileStorage(folder) });
  const spikes = async (seconds) =>
    (await team.heard(seconds)).flatMap((line) => /^Spike of \d+/.exec(line) ?? []);
  const first = start();
  await first.send(...events(1));
  await first.close();
  await spikes(3600);

  const pair = [start(), start()];
  for (const server of pair) await server.send(...events(12));
  for (const server of pair) await server.close();
  expect(await spikes(240)).toEqual(["Spike of 20"]);

  for (const [count, expected] of [
    [6, []],
    [12, []],
    [200, [expect.any(String)]],
    [200, []],
  ]) {
    const restarted = start();
    await restarted.send(...events(count));
    await restarted.close();
    expect(await spikes(240)).toEqual(expected);
  }
});

test("1,000 events at once are announced once", async () => {
  const { server, news } = await startKnown();
  for (let batch = 0; batch < 4; batch++) await server.send(...events(250));
  expect(await news(301)).toEqual([expect.stringMatching(/^Spike of 20 events/)]);
  await server.send(...events(30));
  expect(await news()).toEqual([]);
});

test("a muted group has no spike announced", async () => {
  const { server, heard, id } = await startKnown();
  await server.setStatus(id, "muted");
  await server.send(...events(50));
  expect(await heard()).toEqual([]);
});

test("a group that returns in a burst is announced once", async () => {
  const { server, news, id } = await startKnown();
  await server.setStatus(id, "resolved");
  await server.send(...events(50));
  expect(await news()).toEqual([expect.stringContaining("back after it was resolved")]);
});

test("old events that arrive at once are no spike", async () => {
  const { server, news } = await startKnown();
  await server.send(...events(50, { timestamp: new Date(Date.now() - 1_800_000).toJSON() }));
  expect(await news()).toEqual([]);
});

test("each channel that takes the events hears of the spike", async () => {
  const channels = [{}, {}, { level: "critical" }, { filters: [() => false] }].map((options, at) =>
    keptSlack({ url: `https://slack.test/${at}`, ...options }),
  );
  const { server, pass } = await startKnown({ handlers: channels.map(({ handler }) => handler) });
  await server.send(...events(50));
  await pass(60);
  const spikes = channels.map(({ posts }) => posts.filter(({ text }) => text.startsWith("Spike")));
  expect(spikes.map(({ length }) => length)).toEqual([1, 1, 0, 0]);
});

test.each([
  [false, []],
  [{ events: 100 }, []],
  [{ events: 10, per: "30s" }, [expect.stringMatching(/^Spike of 10 events in 30 seconds/)]],
])("with spike: %j, 50 events give %j", async (spike, expected) => {
  const { server, news } = await startKnown({ alerts: { spike } });
  await server.send(...events(50));
  expect(await news()).toEqual(expected);
});

test.each([
  [{ spikes: false }, 'alerts has no option "spikes"'],
  [{ spike: 20 }, "alerts.spike, unless it is false, takes an object"],
  [{ spike: { events: 0 } }, "alerts.spike.events must be"],
  [{ spike: { events: "20" } }, "alerts.spike.events must be"],
  [{ spike: { per: "soon" } }, "alerts.spike.per must be"],
  [{ spike: { per: 5 } }, "alerts.spike.per must be"],
])("alerts: %j is refused", (alerts, message) => {
  expect(() => startCollector({ alerts })).toThrow(message);
});

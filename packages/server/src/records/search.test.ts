import { memoryStorage } from "@daybook/storage";
import { afterEach, describe, expect, test, vi } from "vitest";
import { intercepted, startCollecting } from "../../../../test/support/collecting.mjs";
import { seededRandom } from "../../../../test/support/random.mjs";

const noon = Date.UTC(2030, 0, 2, 12);
const numbered = (count, fields = () => ({})) =>
  Array.from({ length: count }, (_, at) => ({ message: `${at}`, ...fields(at) }));

/** Every step of a search, as the page takes them. */
async function steps({ ask }, route, body) {
  const replies = [];
  for (let next; replies.length === 0 || next !== undefined; next = replies.at(-1).next) {
    replies.push(await ask(route, { ...body, [body.order ? "after" : "before"]: next }));
  }
  return replies;
}

afterEach(() => vi.useRealTimers());

describe("the filter's language", () => {
  const records = {
    declined: { name: "pay.card", message: "Card DECLINED", tags: { user: 42, retry: true } },
    phrase: { message: "GET /cart?User=42&x=1", tags: { query: 'say "a=b"' } },
    longer: { message: "user=421 superuser=42", name: "payroll", tags: { user: "421" } },
    named: { level: "warn", tags: { name: "Ada", level: 3, "http.status": 500, list: [1, 2] } },
    nested: { tags: { http: { status: 500 }, "my key": "a b", path: "C:\\temp\\x" } },
    failed: { level: "error", error: { type: "TypeError", message: "ΟΔΟΣΤΡΩΜΑ\nis null" } },
  };

  test.each([
    ["card declined", "declined"],
    ['"declined card"', ""],
    ["user=42", "declined phrase"],
    ["tags.user=42", "declined"],
    ["-user=42", "longer named nested failed"],
    ["retry=true", "declined"],
    ["x=1", "phrase"],
    ["?user=42", "phrase"],
    ['"user=4"', "phrase longer"],
    ['"a=b"', "phrase"],
    ['"a=b', "phrase"],
    [String.raw`"\"a=b\""`, "phrase"],
    ["name=client.pay", "declined"],
    ["level=WARN", "named"],
    ["name=Ada", ""],
    ["tags.name=Ada tags.level=3", "named"],
    ["tags.http.status=500", "named nested"],
    ['"tags.my key"="a b"', "nested"],
    ["list=[1,2]", "named"],
    ["C:\\temp", "nested"],
    ["error.type=TypeError", "failed"],
    ["οδοσ", "failed"],
    ["timestamp", ""],
  ])("%s", async (text, expected) => {
    const rig = startCollecting();
    const all = Object.entries(records).map(([id, fields]) => ({ ...fields, hostname: id }));
    // The first copies are in a block of the index, and the second are past it.
    await rig.send([...all, ...numbered(300, () => ({ message: "-", hostname: "" })), ...all]);
    const found = (await rig.server.records.read({ text })).map(({ hostname }) => hostname);
    expect(found.filter(Boolean).join(" ")).toBe(`${expected} ${expected}`.trim());
  });
});

test("searches, their pages and their counts agree with a look at every record", async () => {
  const { next: random, pick } = seededRandom(24);
  const users = [...Array(60).keys()].map((number) => `u${number}`);
  const levels = { debug: 10, info: 20, error: 50 };
  const all = numbered(4000, (at) => ({
    // Some clocks are wrong, and some records come late.
    timestamp: new Date(random() < 0.01 ? noon * random() * 2 : noon + at * 900 - random() * 9e4),
    level: pick(Object.keys(levels)),
    tags: { user: pick(users), app: pick(["shop", "api", undefined]), note: pick(["Red", "blue"]) },
  }));
  const rig = startCollecting({ records: { maxBytes: 4e6 } });
  await rig.send(all);

  for (let round = 0; round < 25; round++) {
    const sometimes = (value) => (random() < 0.4 ? value : undefined);
    const grain = pick([1, 60_000]);
    const time = () => Math.round((noon + random() * 3.6e6) / grain) * grain;
    const [start, finish] = [time(), time() - 1].sort().map(sometimes);
    const [user, app] = [sometimes(pick(users)), sometimes(pick(["shop", ""]))];
    const [level, text] = [sometimes(20), sometimes("red")];
    const selection = { start, finish, app, level, text, filter: { user } };
    const expected = all.filter(
      ({ timestamp, level: name, tags }) =>
        !(timestamp < start || timestamp > finish || levels[name] < level) &&
        (user ?? tags.user) === tags.user &&
        (app === undefined || app === (tags.app ?? "")) &&
        (!text || tags.note === "Red"),
    );

    const order = sometimes("oldest");
    const pages = await steps(rig, "records/search", { ...selection, order, limit: 333 });
    const found = pages.flatMap(({ records }) => records.map(({ record }) => record.message));
    expect(order ? found : found.reverse()).toEqual(expected.map(({ message }) => message));

    const period = pick([7000, 300_000]);
    const balance = new Map();
    const add = (key, count) => balance.set(key, (balance.get(key) ?? 0) + count);
    for (const one of expected)
      add(`${one.timestamp - (one.timestamp % period)} ${levels[one.level]}`, 1);
    for (const { periods } of await steps(rig, "records/count", { ...selection, period })) {
      for (const [from, levelnum, count] of periods) add(`${from} ${levelnum}`, -count);
    }
    expect([...balance].filter(([, difference]) => difference !== 0)).toEqual([]);
  }
  expect(await rig.ask("records/info")).toMatchObject({ records: 4000, scopes: { length: 3 } });
});

test("the index spares a search the records that cannot match", async () => {
  let linesRead = 0;
  const storage = intercepted(memoryStorage(), async (method, name, call) => {
    const result = await call();
    if (method === "read" && /^daybook:kept:1:\d+$/.test(name)) linesRead += result.lines.length;
    return result;
  });
  const rig = startCollecting({ storage });
  const timestamp = (at) => new Date(noon + at * 1000);
  await rig.send(numbered(5119, (at) => ({ timestamp: timestamp(at), tags: { user: `u${at}` } })));
  // A Bloom filter lets one block in a hundred through for nothing.
  const cost = async (work) => ((linesRead = 0), [await work(), linesRead <= 6 * 256]);
  for (const query of [
    { filter: { user: "u1042" } },
    { text: "user=u1042" },
    { text: "tags.user=u1042" },
    { start: timestamp(1042), finish: timestamp(1042) },
  ]) {
    expect(await cost(() => rig.messages(query))).toEqual([["1042"], true]);
  }
  const chart = () => rig.ask("records/count", { period: 86_400_000 });
  expect(await cost(chart)).toMatchObject([{ periods: [[Date.UTC(2030, 0, 2), 20, 5119]] }, true]);
});

test("server.records takes a read-back query, with text and an order", async () => {
  const rig = startCollecting();
  const at = (second) => new Date(noon + second * 1000);
  await rig.send(numbered(2500, (n) => ({ timestamp: at(n), tags: { user: { id: n % 1000 } } })));
  expect(
    await rig.messages({ filter: { "user.id": [7, 8] }, start: at(8), finish: at(1007) }),
  ).toEqual(["8", "1007"]);
  expect(await rig.messages({ filter: { user: { id: 7 }, level: "INFO" }, limit: 2 })).toEqual([
    "7",
    "1007",
  ]);
  expect(await rig.messages({ text: "msg=2499", order: "newest" })).toEqual(["2499"]);
  expect(await rig.messages({ limit: 0 })).toEqual([]);

  let count = 0;
  for await (const { message } of rig.server.records.scan()) {
    if (message === "0") await rig.send(["later"]);
    count++;
  }
  expect(count).toBe(2500);
  await expect(rig.messages({ words: "x" })).rejects.toThrow(/words/);
  await expect(rig.messages({ start: new Date(NaN) })).rejects.toThrow("start is not a valid date");
  await expect(startCollecting({ records: false }).messages()).rejects.toThrow("keeps no records");
});

test("a group's events are found and counted by its id", async () => {
  const rig = startCollecting();
  const failure = (message, user) => ({ level: "error", message, tags: { user } });
  await rig.send([failure("a", "u1"), failure("b", "u1"), failure("a", "u2"), failure("a", "u1")]);
  const { id } = (await rig.ask("inspector/api/errors")).groups.find(({ title }) => title === "a");
  expect(await rig.messages({ text: `tags.client.group=${id}` })).toEqual(["a", "a", "a"]);
  expect((await rig.ask("records/count", { text: "u2" })).groups).toEqual([[id, 1]]);
});

test("a search's latest key gives what arrives afterwards", async () => {
  const rig = startCollecting({ records: { maxBytes: 40_000 } });
  let { latest } = await rig.ask("records/search");
  for (let round = 0; round < 12; round++) {
    await rig.send([`${round}a`, `${round}b`]);
    const news = await rig.ask("records/search", { after: latest, order: "oldest" });
    expect(news.records.map(({ record }) => record.message)).toEqual([`${round}a`, `${round}b`]);
    ({ latest } = news);
  }
});

describe("a search is bounded", () => {
  /** Each read of a block waits for `hold`. */
  async function slowRig(hold) {
    let isSlow = false;
    const storage = intercepted(memoryStorage(), async (method, name, call, [, limit]) => {
      if (isSlow && method === "read" && limit > 1) await hold();
      return call();
    });
    const rig = startCollecting({ storage });
    await rig.send(numbered(1500));
    isSlow = true;
    return rig;
  }

  test("in time: it says where to go on", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const rig = await slowRig(() => vi.setSystemTime(Date.now() + 600));
    const replies = await steps(rig, "records/search", { text: "-app" });
    expect(replies.map(({ next }) => next)).toEqual([1024, 512, 0, undefined]);
  });

  test("in size", async () => {
    const rig = startCollecting();
    for (let count = 0; count < 6; count++) await rig.send([{ value: "x".repeat(900_000) }]);
    const replies = await steps(rig, "records/search", {});
    expect(replies.map(({ records }) => records.length)).toEqual([4, 2]);
  });

  test("it stops reading once it is cancelled", async () => {
    const cancel = new AbortController();
    const hold = vi.fn(() => cancel.abort());
    const rig = await slowRig(hold);
    const reply = await rig.post("records/search", { text: "absent" }, { signal: cancel.signal });
    expect([reply.status, hold.mock.calls.length, rig.reports]).toEqual([499, 1, []]);
    await expect(rig.messages({ signal: cancel.signal })).rejects.toThrow(/abort/);
  });

  test("two run at once, a crowd is refused, and intake goes on", async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const hold = vi.fn(() => held);
    const rig = await slowRig(hold);
    const searches = Array.from({ length: 16 }, () => rig.post("records/search"));
    await vi.waitFor(() => expect(hold).toHaveBeenCalledTimes(2));
    expect((await rig.post("records/search")).status).toBe(429);
    await rig.send(["meanwhile"]);
    expect(hold).toHaveBeenCalledTimes(2);
    release();
    expect(new Set((await Promise.all(searches)).map(({ status }) => status))).toEqual(
      new Set([200]),
    );
  });

  test.each([
    [{ limit: 1001 }, "limit"],
    [{ txet: "a" }, "txet"],
    [{ start: "yesterday" }, "start"],
    [{ text: "x".repeat(2001) }, "text"],
    [{ text: "-a=b ".repeat(31) }, "30 terms"],
  ])("a request with a bad field is refused by its name: %#", async (body, name) => {
    const { error } = await startCollecting().ask("records/search", body);
    expect(error).toEqual({ code: "invalid", message: expect.stringContaining(name) });
  });
});

test("the routes need read-logs, share nothing with other origins, and are off unless asked for", async () => {
  const origin = "https://shop.example";
  const authorize = ({ headers }, { action }) => action === "log" || headers.has("x-admin");
  const rig = startCollecting({ authorize, allowedOrigins: [origin], inspector: false });
  for (const route of ["records/search", "records/count", "records/info"]) {
    expect((await rig.post(route)).status).toBe(401);
    const reply = await rig.post(route, {}, { headers: { origin, "x-admin": "1" } });
    expect([reply.status, reply.headers.get("access-control-allow-origin")]).toEqual([200, null]);
  }
  const plain = startCollecting({ records: undefined, inspector: false });
  expect((await plain.post("records/search")).status).toBe(404);
});

test("without the records option, the inspector has the latest, and the released feed", async () => {
  const storage = memoryStorage();
  const startedAt = Date.now();
  const rig = startCollecting({ storage, records: undefined });
  const feed = (cursor = 0) => rig.ask(`inspector/api/records?after=${cursor}`);
  const after = async (cursor) => (await feed(cursor)).records.map(({ message }) => message);
  await rig.send(["0", "1"]);
  const { cursor } = await feed();
  expect([await after(), await after(cursor), await after(cursor + 1e6)]).toEqual([
    ["0", "1"],
    [],
    ["0", "1"],
  ]);
  await rig.send(numbered(1500));
  expect(await after(cursor)).toEqual(
    numbered(1500)
      .slice(500)
      .map(({ message }) => message),
  );
  const info = await rig.ask("records/info");
  expect([info.keep, info.records, info.since >= startedAt]).toEqual([undefined, 1502, true]);
  expect((await storage.list()).filter((name) => name.includes("kept"))).toEqual([]);

  vi.setSystemTime(Date.now() + 1000);
  const restarted = startCollecting({ storage, records: undefined });
  await restarted.send(["0", "1"]);
  const sameKey = { after: cursor - 1, before: cursor + 1 };
  expect((await restarted.ask("records/search", sameKey)).records).toEqual([]);
});

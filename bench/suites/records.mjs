// A server that keeps records: how fast it takes them in, and how fast it finds them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { importDaybook } from "../harness/daybook.mjs";
import { startPostgres, startProgram, startServe, withProcesses } from "./databases/processes.mjs";
import { day, errorRecords, post, requestRecords, send, steps } from "./records/load.mjs";

const places = {
  files: async (folder) => [folder],
  Postgres: async (folder) => [folder, await startPostgres()],
};
const startServer = (place) => startProgram("../records/server", ...place);
const onBoth = (contender) => ({ daybook: contender("files"), Postgres: contender("Postgres") });
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

async function checkKept(url, count, text) {
  const replies = await steps(`${url}/records/count`, { period: day, text });
  assert.equal(sum(replies.flatMap(({ periods }) => periods.map(([, , some]) => some))), count);
}

/** `text` is a filter that each record must meet once it is kept: for errors, that they are mapped. */
function intake(name, makeRecords, count, atLeast, text) {
  const kept = (start) =>
    withProcesses(async ({ folder }) => {
      const { url } = await start(folder);
      const rate = await send(url, makeRecords(), 0, count);
      await checkKept(url, count, text);
      return rate;
    });
  const bare = withProcesses(async ({ folder }) => {
    const file = join(folder, "records");
    const { url } = await startProgram("../records/bare-server", file);
    const rate = await send(url, makeRecords(), 0, count);
    assert.equal(readFileSync(file, "utf8").split("\n").length - 1, count);
    return rate;
  });
  const growth = (where) =>
    withProcesses(async ({ folder }) => {
      const { url } = await startServer(await places[where](folder));
      const source = makeRecords();
      await send(url, source, 0, count);
      const early = await post(`${url}/heap`);
      await send(url, source, count, count * 5);
      const late = await post(`${url}/heap`);
      await checkKept(url, count * 5);
      return (late - early) / 1e6;
    });
  const [few, many] = [count, count * 5].map((number) => number.toLocaleString("en"));
  return [
    {
      name: `${name} taken in and kept`,
      unit: "a second",
      higherIsBetter: true,
      rounds: 3,
      targets: [{ atLeast }],
      contenders: {
        ...onBoth((where) => kept(async (folder) => startServer(await places[where](folder)))),
        ...(!text && { "daybook serve": kept((folder) => startServe(["--dir", folder])) }),
        "a bare server": bare,
      },
    },
    {
      name: `the heap's growth from ${few} to ${many} ${name}`,
      unit: "MB",
      rounds: 1,
      chart: false,
      targets: [{ atMost: 10 }],
      contenders: onBoth(growth),
    },
  ];
}

const million = 1_000_000;
const firstDay = Date.UTC(2030, 0, 1);
const user = "customer-1042";

/** A million records over so many days, and the day in the middle with its user's messages. */
function spreadOver(days) {
  const start = firstDay + Math.floor(days / 2) * day;
  const plain = requestRecords((number) => firstDay + (number / million) * days * day);
  const expected = [];
  function makeRecord(number) {
    const record = plain.makeRecord(number);
    const isThatDay = record.timestamp >= start && record.timestamp < start + day;
    if (isThatDay && record.tags.user === user) expected.push(record.message);
    return record;
  }
  return { start, finish: start + day - 1, source: { ...plain, makeRecord }, expected };
}

/** The server that searches is new, so it has nothing in memory. */
const amongAMillion = (days, search) => (where) =>
  withProcesses(async (round) => {
    const place = await places[where](round.folder);
    const { source, ...wanted } = spreadOver(days);
    const first = await startServer(place);
    await send(first.url, source, 0, million);
    process.kill(first.pid);
    return search((await startServer(place)).url, wanted, round);
  });

async function firstPage(url, { start, finish, expected }, { time }) {
  const found = [];
  const isFull = (replies) => sum(replies.map(({ records }) => records.length)) >= 100;
  await time(async () => {
    const body = { text: `user=${user}`, start, finish };
    for (const { records } of await steps(`${url}/records/search`, body, isFull))
      found.push(...records);
  });
  assert.ok(found.length >= Math.min(expected.length, 100) && expected.length > 0);
  assert.ok(found.every(({ record }) => expected.includes(record.message)));
}

/** The same records as JSON lines, read back by a file handler. */
const inALogFile = (days) =>
  withProcesses(async ({ folder, time }) => {
    const file = join(folder, "records");
    const { start, finish, source, expected } = spreadOver(days);
    await send((await startProgram("../records/bare-server", file)).url, source, 0, million);
    const { fileHandler } = await importDaybook("node");
    const query = { filter: { user }, start, finish, limit: 100 };
    let found;
    await time(async () => (found = await fileHandler(file).read(query)));
    assert.equal(found.length, Math.min(expected.length, 100));
  });

/** The slowest reply to one client's batches, while two searches read every record. */
async function intakeBesideSearches(url) {
  const search = async () => {
    const replies = await steps(`${url}/records/search`, { text: "declined" });
    assert.ok(replies.every(({ records }) => records.length === 0));
  };
  const source = requestRecords();
  await send(url, source, 0, 2000);
  let [slowest, isSearching] = [0, true];
  const searches = Promise.all([search(), search()]).finally(() => (isSearching = false));
  while (isSearching) slowest = Math.max(slowest, 1e5 / (await send(url, source, 0, 100)));
  await searches;
  return slowest;
}

const once = { rounds: 1, chart: false };

export const cases = [
  ...intake("records", requestRecords, 100_000, 10_000),
  ...intake("errors", errorRecords, 40_000, 5000, "-/assets/report-"),
  ...[14, 1].map((days) => ({
    ...once,
    name: `one user's first page of a day, among 1,000,000 records of ${days === 1 ? "that day" : `${days} days`}`,
    targets: [{ atMost: 1000 }],
    contenders: { ...onBoth(amongAMillion(days, firstPage)), "a log file": inALogFile(days) },
  })),
  {
    ...once,
    name: "a word that none of 1,000,000 records holds",
    contenders: onBoth(
      amongAMillion(14, (url, _wanted, { time }) => time(() => checkKept(url, 0, "declined"))),
    ),
  },
  {
    ...once,
    name: "the slowest batch beside two such searches",
    contenders: onBoth(amongAMillion(14, intakeBesideSearches)),
  },
];

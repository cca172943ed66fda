import { unreliableFetch } from "../network.mjs";
import { processStorage } from "../process-storage.mjs";
import { optionsOf } from "./app.mjs";
import { describeEffect } from "./effects.mjs";
import { isInFormat1 } from "./mixes.mjs";
import { UndoStacks } from "./undo-stacks.mjs";
import { findMarks } from "./view.mjs";

const ignore = () => {};

/** One open instance of the app, which keeps account of every call that it makes. */
export class Tab {
  #world;
  #storage;
  #calls = [];
  #stacks = new UndoStacks();
  #isResyncing = false;
  #hasSynced = false;
  /** The time of its latest confirmed call. It has seen all that was confirmed before then. */
  #caughtUpTo = 0;

  constructor(world, device) {
    this.#world = world;
    this.#storage = processStorage(device.disk, world);
    this.device = device;
    this.name = `${device.name}${++device.tabCount}`;
    this.build = device.build;
    this.version = device.version;
    this.isSynced = device.isSynced;
    this.shape = world.shapeOf(this.version);
    this.options = optionsOf(this.version, this.shape.keyField);
  }

  async open({ retain, history }) {
    const world = this.#world;
    const { device, build } = this;
    const fetch = unreliableFetch(world, () => this.#storage.isDead || !device.isOnline);
    // With a host name of its own, a tab shares no connection with those of other "machines".
    const link = { url: `http://${this.name}.invalid`, fetch, timeout: 2000 };
    if (device.user)
      link.authenticator = ({ headers }) => headers.set("authorization", device.user);
    const sync = this.isSynced ? build.httpSync(history ? link : { ...link, history }) : undefined;
    const options = { ...this.options, storage: this.#storage, sync, retain };
    this.dict = await build.openDict("shared", options);
    world.opened.push(this.dict);
    this.dict.on("error", (error) => this.#storage.isDead || world.noteError(error, this));
    // A dict of format 1 keeps no conflicts, so its events have to stand for them.
    if (!this.dict.conflicts) this.dict.on("conflict", (entry) => device.reports.push(entry));
  }

  get hasLeft() {
    return !this.device.tabs.includes(this);
  }

  get hasAllKeys() {
    return Object.keys(this.options.initial).every((key) => this.dict.has(key));
  }

  #tell(text) {
    this.#world.tell(`${this.name} ${text}`);
  }

  /** Runs `action` in a millisecond of its own, which is the time of the entry that it makes. */
  #call(random, action) {
    const world = this.#world;
    const call = {
      tab: this,
      time: world.scheduler.tick(),
      label: `step ${world.story.length + 1}`,
      caughtUpTo: this.#caughtUpTo,
      hadSynced: this.#hasSynced,
    };
    const result = action();
    world.scheduler.tick();
    if (!result) return undefined;
    call.isRefused = this.isSynced && random.chance(0.07);
    if (call.isRefused) world.refusedTimes.add(call.time);
    this.#calls.push(call);
    this.dict.flush().then(() => (call.isSaved = true), ignore);
    return call;
  }

  #look = () => findMarks(this.dict.get([]), this.shape);

  write(random) {
    const world = this.#world;
    const { dict, shape, device } = this;
    const kinds = this.build.isFormat1 ? world.kinds.filter(isInFormat1) : world.kinds;
    const context = { dict, shape, random, newMark: world.newMark, user: device.user };
    const before = this.#look();
    const effects = [];
    const texts = [];
    const isInTransaction = random.chance(0.2);
    const writeOne = () => {
      const kind = random.pick(kinds);
      const meant = kind({ ...context, isInTransaction, state: dict.get([]) });
      effects.push(...meant);
      if (meant.length > 0) texts.push(`${meant.map(describeEffect).join(", ")} (${kind.name})`);
    };
    const call = this.#call(random, () => {
      if (isInTransaction) dict.transact(() => [1, 2].forEach(writeOne));
      else writeOne();
      return effects.length > 0;
    });
    if (!call) return;
    // `possibleCalls` are undos and redos that may have been about this write or about another.
    const write = { effects, calls: [call], possibleCalls: [] };
    world.writes.push(write);
    this.#tell(texts.join(" and ") + (call.isRefused ? ", to be rejected" : ""));
    this.#stacks.add(write, before, this.#look());
  }

  undo = (random) => this.#reverse(random, "undo");
  redo = (random) => this.#reverse(random, "redo");

  #reverse(random, method) {
    if (this.#stacks.isEmpty(method)) return;
    const before = this.#look();
    const call = this.#call(random, () => this.dict[method]());
    if (!call) {
      this.#tell(`calls ${method}(), which says false`);
      return this.#stacks.noteRefusal(method);
    }
    this.#tell(`calls ${method}()${call.isRefused ? ", to be rejected" : ""}`);
    const write = this.#stacks.take(method, call, before, this.#look());
    this.#world.story.push(`${this.#world.story.pop()}: that of ${write.calls[0].label}`);
  }

  /** Notes what the server has confirmed, and follows the documented procedure after a restore. */
  lookAtStatus() {
    const { state, pending, error } = this.dict.status;
    if (state === "synced" && pending === 0) {
      for (const call of this.#calls) call.confirmedAt ??= Date.now();
      this.#caughtUpTo = this.#calls.at(-1)?.time ?? 0;
      this.#hasSynced = true;
    }
    if (error?.code !== "diverged" || this.#isResyncing) return;
    this.#isResyncing = true;
    this.#tell('calls resync("merge")');
    this.dict
      .resync("merge")
      .catch((error) => this.hasLeft || this.#world.noteError(error, this))
      .finally(() => (this.#isResyncing = false));
  }

  crash() {
    this.#tell("crashes");
    this.#leave();
    this.#storage.crash();
  }

  async close() {
    this.#tell("closes");
    this.#leave();
    await this.dict.close().catch(() => this.#storage.crash());
  }

  #leave() {
    this.device.tabs.splice(this.device.tabs.indexOf(this), 1);
    for (const call of this.#calls) {
      const isUnheard = this.build.isFormat1 && call.confirmedAt === undefined;
      // Read at the end, since a close saves what is left.
      Object.defineProperty(call, "isInDoubt", { get: () => isUnheard || !call.isSaved });
    }
  }
}

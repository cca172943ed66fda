import { unreliableFetch } from "../network.mjs";
import { processStorage } from "../process-storage.mjs";
import { findMarks, optionsOf, shapes } from "./app.mjs";
import { UndoStacks } from "./undo-stacks.mjs";
import { listWrites, moves, releasedWrites, updates } from "./writes.mjs";

const ignore = () => {};

const describe = ({ adds, assigns, removes, moves, place }) =>
  (adds && `adds ${adds} to ${place}`) ||
  (assigns && `sets ${place} to ${assigns}`) ||
  (removes ? `removes ${removes}` : `moves ${moves}`);

/** One open instance of the app, which keeps account of every call that it makes. */
export class Tab {
  #world;
  #storage;
  #calls = [];
  #stacks = new UndoStacks();
  #isResyncing = false;

  constructor(world, device) {
    this.#world = world;
    this.#storage = processStorage(device.disk, world);
    this.device = device;
    this.name = `${device.name}${++device.tabCount}`;
    this.build = device.build;
    this.version = device.version;
    this.isSynced = device.isSynced;
  }

  async open({ retain, history }) {
    const world = this.#world;
    const { device, build } = this;
    const fetch = unreliableFetch(world, () => this.#storage.isDead || !device.isOnline);
    // With a host name of its own, a tab shares no connection with those of other "machines".
    const link = { url: `http://${this.name}.invalid`, fetch, timeout: 2000 };
    const sync = this.isSynced ? build.httpSync(history ? link : { ...link, history }) : undefined;
    const options = { ...optionsOf(this.version), storage: this.#storage, sync, retain };
    this.dict = await build.openDict("shared", options);
    world.opened.push(this.dict);
    this.dict.on("error", (error) => this.#storage.isDead || world.noteError(error, this));
    // A released dict keeps no conflicts, so its events have to stand for them.
    if (!this.dict.conflicts) this.dict.on("conflict", (entry) => device.reports.push(entry));
  }

  get hasLeft() {
    return !this.device.tabs.includes(this);
  }

  get hasAllKeys() {
    return Object.keys(optionsOf(this.version).initial).every((key) => this.dict.has(key));
  }

  #tell(text) {
    this.#world.tell(`${this.name} ${text}`);
  }

  /** Runs `action` in a millisecond of its own, which is the time of the entry that it makes. */
  #call(random, action) {
    const world = this.#world;
    const call = { time: world.scheduler.tick(), label: `step ${world.story.length + 1}` };
    const result = action();
    world.scheduler.tick();
    if (!result) return undefined;
    call.isRefused = this.isSynced && random.chance(0.07);
    if (call.isRefused) world.refusedTimes.add(call.time);
    this.#calls.push(call);
    this.dict.flush().then(() => (call.isSaved = true), ignore);
    return call;
  }

  write(random) {
    const world = this.#world;
    const { scenario } = world;
    const kinds = this.#kindsOfWrite(scenario);
    const context = {
      dict: this.dict,
      shape: shapes[this.version],
      random,
      newMark: world.newMark,
    };
    const effects = [];
    const writeOne = () => effects.push(...random.pick(kinds)(context));
    const call = this.#call(random, () => {
      if (random.chance(0.8)) writeOne();
      else this.dict.transact(() => [1, 2].forEach(writeOne));
      return effects.length > 0;
    });
    if (!call) return;
    const write = { device: this.device, tab: this, effects, calls: [call] };
    world.writes.push(write);
    this.#stacks.add(write);
    this.#tell(effects.map(describe).join(" and ") + (call.isRefused ? " (to be rejected)" : ""));
  }

  #kindsOfWrite(scenario) {
    if (this.build.isReleased) return releasedWrites;
    if (scenario.listsOnly) return listWrites;
    return [
      ...releasedWrites,
      ...(scenario.updates === false ? [] : updates),
      ...(scenario.moves ? moves : []),
    ];
  }

  undo = (random) => this.#reverse(random, "undo");
  redo = (random) => this.#reverse(random, "redo");

  #reverse(random, method) {
    if (this.#stacks.isEmpty(method)) return;
    const seeMarks = () => new Set(findMarks(this.dict, this.version).map(({ mark }) => mark));
    const before = seeMarks();
    const call = this.#call(random, () => this.dict[method]());
    if (!call) {
      this.#tell(`calls ${method}(), which says false`);
      return this.#stacks.noteRefusal(method);
    }
    const write = this.#stacks.take(method, before, seeMarks());
    write.calls.push(call);
    this.#tell(
      `calls ${method}() on ${write.calls[0].label}${call.isRefused ? " (to be rejected)" : ""}`,
    );
  }

  /** Notes what the server has confirmed, and follows the documented procedure after a restore. */
  lookAtStatus() {
    const { state, pending, error } = this.dict.status;
    if (state === "synced" && pending === 0) {
      for (const call of this.#calls) call.confirmedAt ??= Date.now();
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
      const isUnheard = this.build.isReleased && call.confirmedAt === undefined;
      // Read at the end, since a close saves what is left.
      Object.defineProperty(call, "isInDoubt", { get: () => isUnheard || !call.isSaved });
    }
  }
}

import { processStorage } from "../process-storage.mjs";
import { shapes } from "./app.mjs";
import { Disk } from "./disk.mjs";
import { mixes, reorders } from "./mixes.mjs";
import { Violation } from "./oracle/violation.mjs";
import { Tab } from "./tab.mjs";

const ignore = () => {};

/** Three devices with tabs, two servers on one storage, and all that can happen to them. */
export class World {
  isFaulty = true;
  writes = [];
  refusedTimes = new Set();
  /** The version in whose shape a server last stored each call, by the call's time. */
  servedVersions = new Map();
  /** `{ backedUpAt, time }` for each time that the server was restored. */
  restores = [];
  errors = [];
  opened = [];
  story = [];
  serverDisk = new Disk();
  #backup;
  #markCount = 0;

  constructor(scenario, random, scheduler) {
    Object.assign(this, { scenario, random, scheduler });
    this.kinds = mixes[scenario.mix].filter((kind) => scenario.moves || !reorders(kind));
    this.servers = [this.#startServer(), this.#startServer()];
    this.devices = [];
    for (const [index, name] of ["A", "B", "C"].entries()) {
      const build = index < scenario.format1Devices ? scenario.format1 : scenario.client;
      this.addDevice(name, {
        build,
        isSynced: index >= scenario.localDevices,
        user: scenario.users?.[index],
      });
    }
  }

  newMark = () => `m${this.#markCount++}`;
  tell = (text) => this.story.push(`${this.story.length + 1}. ${text}`);

  addDevice(name, settings) {
    const device = {
      name,
      disk: new Disk(),
      tabs: [],
      tabCount: 0,
      reports: [],
      version: 1,
      isOnline: true,
      addedAt: Date.now(),
    };
    this.devices.push(Object.assign(device, settings));
    return device;
  }

  shapeOf(version) {
    const { keyField } = this.scenario;
    return { ...shapes[version], keyField, hasIds: keyField !== "name" };
  }

  get tabs() {
    return this.devices.flatMap(({ tabs }) => tabs);
  }

  /** Keeps an error unless something in the story calls for it. */
  noteError(error, tab) {
    const isExpected =
      /The disk failed/.test(error.message) ||
      ["rejected", "offline"].includes(error.code) ||
      (error.code === "diverged" && this.restores.some(({ time }) => tab?.device.addedAt < time)) ||
      (error.code === "outdated" && tab?.version < this.scenario.versions) ||
      (tab?.build.isFormat1 && this.scenario.moves && /upgrade/i.test(error.message));
    if (!isExpected) this.errors.push({ error, source: tab?.name ?? "A server" });
  }

  #startServer() {
    const storage = processStorage(this.serverDisk, this, (lines) => {
      for (const { time, version = 1 } of lines.map((line) => JSON.parse(line)))
        this.servedVersions.set(time, version);
    });
    const rules = { validate: (entry) => this.#validate(entry) };
    const note = (_message, { error } = {}) => error && !storage.isDead && this.noteError(error);
    const logger = { error: note, warn: note, info: ignore, debug: ignore };
    const options = { storage, rules, limits: { idleTime: 5000 }, logger };
    if (this.scenario.users) options.authorize = ({ headers }) => headers.get("authorization");
    return { storage, ...this.scenario.server.createServer(options) };
  }

  #validate({ timestamp, operations, user }) {
    const time = timestamp.getTime();
    const { users = [] } = this.scenario;
    if (users.length > 0) this.#checkUser(time, user);
    const owner = operations
      .map(({ path }) => path[0] === "settings" && path[1])
      .find((key) => key !== user && users.includes(key));
    if (owner) return `That setting belongs to ${owner}.`;
    // A write and its undo that cancel out across a migration leave nothing for a rule to refuse.
    return operations.length === 0 || !this.refusedTimes.has(time);
  }

  /** A write reaches the server as its own user's, unless another puts it back after a restore. */
  #checkUser(time, user) {
    const call = this.writes.flatMap(({ calls }) => calls).find((each) => each.time === time);
    if (!call || call.tab.device.user === user) return;
    if (this.restores.some((restore) => time < restore.time)) return;
    this.noteError(new Violation("misplaced", `The write at ${call.label} came as ${user}'s.`));
  }

  restartServer(index) {
    this.tell(`Server ${index + 1} crashes and restarts`);
    this.servers[index].storage.crash();
    this.servers[index] = this.#startServer();
  }

  /** Opens the servers' own copy, as a program beside them may. */
  async openServersDict(options) {
    const storage = processStorage(this.serverDisk, this);
    const dict = await this.scenario.server.openDict("shared", { storage, ...options });
    dict.on("error", ignore);
    this.opened.push(dict);
    return dict;
  }

  async compactServer() {
    if ((await this.serverDisk.list()).length === 0) return;
    this.tell("The server compacts");
    const dict = await this.openServersDict();
    await dict.compact().finally(() => dict.close());
  }

  backUpOrRestore() {
    if (!this.#backup) {
      this.tell("The server is backed up");
      this.#backup = { disk: this.serverDisk.copy(), time: this.scheduler.tick() };
      return;
    }
    this.tell("The server is restored from the backup");
    for (const { storage } of this.servers) storage.crash();
    this.serverDisk = this.#backup.disk;
    this.restores.push({ backedUpAt: this.#backup.time, time: this.scheduler.tick() });
    this.#backup = undefined;
    this.servers = [this.#startServer(), this.#startServer()];
  }

  async openTab(device, { retain, history = true } = {}) {
    const tab = new Tab(this, device);
    const details = [
      device.user,
      tab.build.isFormat1 && "format 1",
      `version ${tab.version}`,
      !tab.isSynced && "no sync",
      retain && `retain ${retain}`,
      !history && "no history",
    ];
    this.tell(`${tab.name} opens (${details.filter(Boolean).join(", ")})`);
    device.isOpening = true;
    try {
      await tab.open({ retain, history });
      device.tabs.push(tab);
    } catch (error) {
      this.noteError(error, tab);
    } finally {
      device.isOpening = false;
    }
  }

  setOnline(device, isOnline) {
    if (device.isOnline !== isOnline)
      this.tell(`${device.name} goes ${isOnline ? "online" : "offline"}`);
    device.isOnline = isOnline;
  }

  /** Closes a device's tabs, so that the next one opens with other settings. */
  async reinstall(device, settings) {
    device.isOpening = true;
    await Promise.all([...device.tabs].map((tab) => tab.close()));
    Object.assign(device, settings, { isOpening: false });
  }

  /** The options with which the newest app reads the servers' copy, and changes nothing. */
  get finalOptions() {
    const version = this.scenario.versions;
    return version > 1 && { version, readOnly: true };
  }
}

import { processStorage } from "../process-storage.mjs";
import { optionsOf } from "./app.mjs";
import { Disk } from "./disk.mjs";
import { Tab } from "./tab.mjs";

const ignore = () => {};

/** Three devices with tabs, two servers on one storage, and all that can happen to them. */
export class World {
  isFaulty = true;
  wasRestored = false;
  writes = [];
  refusedTimes = new Set();
  /** The devices that have merged by result. */
  mergers = new Set();
  /** Whether one did so after the restored server dropped its history, or after another device did. */
  hasMergedBlindly = false;
  errors = [];
  opened = [];
  story = [];
  serverDisk = new Disk();
  #backup;
  #isRestoreCompacted = false;
  #markCount = 0;

  constructor(scenario, random, scheduler) {
    Object.assign(this, { scenario, random, scheduler });
    this.servers = [this.#startServer(), this.#startServer()];
    this.devices = [];
    for (const [index, name] of ["A", "B", "C"].entries()) {
      const build = index < scenario.releasedDevices ? scenario.released : scenario.client;
      this.addDevice(name, { build, isSynced: index >= scenario.localDevices });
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
    };
    this.devices.push(Object.assign(device, settings));
    return device;
  }

  get tabs() {
    return this.devices.flatMap(({ tabs }) => tabs);
  }

  /** Keeps an error unless something in the story calls for it. */
  noteError(error, tab) {
    const isExpected =
      /The disk failed/.test(error.message) ||
      ["rejected", "offline"].includes(error.code) ||
      (error.code === "diverged" && this.wasRestored) ||
      (error.code === "outdated" && tab?.version < this.scenario.versions) ||
      (tab?.build.isReleased && this.scenario.moves && /upgrade/i.test(error.message));
    if (!isExpected) this.errors.push({ error, source: tab?.name ?? "A server" });
  }

  #startServer() {
    const storage = processStorage(this.serverDisk, this);
    // A write and its undo that cancel out across a migration leave nothing for a rule to refuse.
    const validate = ({ timestamp, operations }) =>
      operations.length === 0 || !this.refusedTimes.has(timestamp.getTime());
    const rules = { validate };
    const note = (_message, { error } = {}) => error && !storage.isDead && this.noteError(error);
    const logger = { error: note, warn: note, info: ignore, debug: ignore };
    const options = { storage, rules, limits: { idleTime: 5000 }, logger };
    return { storage, ...this.scenario.server.createServer(options) };
  }

  noteRequest(url, body) {
    if (!body.includes('"merges":true')) return;
    // A tab's host name begins with its device's letter.
    this.mergers.add(new URL(url).hostname[0]);
    this.hasMergedBlindly ||= this.#isRestoreCompacted || this.mergers.size > 1;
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
    this.#isRestoreCompacted ||= this.wasRestored;
    const dict = await this.openServersDict();
    await dict.compact().finally(() => dict.close());
  }

  backUpOrRestore() {
    if (!this.#backup) {
      this.tell("The server is backed up");
      this.#backup = this.serverDisk.copy();
      return;
    }
    this.tell("The server is restored from the backup");
    for (const { storage } of this.servers) storage.crash();
    this.serverDisk = this.#backup;
    this.#backup = undefined;
    this.wasRestored = true;
    this.servers = [this.#startServer(), this.#startServer()];
  }

  async openTab(device, { retain, history = true } = {}) {
    const tab = new Tab(this, device);
    const details = [
      tab.build.isReleased && "released",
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
    const { version } = optionsOf(this.scenario.versions);
    return version && { version, readOnly: true };
  }
}

import { boundStorage, type LogStorage } from "@daybook/core";
import { Notices } from "./notices.js";
import { Registry } from "./registry.js";

const inUse = /* @__PURE__ */ new WeakMap<LogStorage, Following>();

/** What a process's writers and followers on one storage share, for as long as there are any. */
export class Following {
  /** With a deadline on every call. */
  readonly storage: LogStorage;
  readonly notices: Notices;
  readonly registry: Registry;
  readonly #driver: LogStorage;
  #users = 0;

  /** Call `release` on the result. */
  static acquire(driver: LogStorage): Following {
    const following = inUse.get(driver) ?? new Following(driver);
    inUse.set(driver, following);
    following.#users++;
    return following;
  }

  private constructor(driver: LogStorage) {
    this.#driver = driver;
    this.storage = boundStorage(driver);
    this.notices = new Notices(this.storage);
    this.registry = new Registry(this.storage, this.notices);
  }

  async release(): Promise<void> {
    if (--this.#users > 0) return;
    inUse.delete(this.#driver);
    await this.registry.close().finally(() => this.notices.close());
  }
}

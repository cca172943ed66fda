import type { LogStorage, StoredLog } from "@daybook/core";
import { reservedPrefix } from "@daybook/dict";
import { Refusal } from "../http/refusal.js";

/** Counting lists the whole storage, so a user who is at the limit is counted only this often. */
const recountInterval = 10_000;

/** Limits the dicts that a user creates. Each user has a log of their names, which servers share. */
export class DictQuota {
  readonly #storage: LogStorage;
  readonly #most: number;
  readonly #queues = new Map<string, Promise<unknown>>();
  readonly #fullUntil = new Map<string, number>();

  constructor(storage: LogStorage, most: number) {
    this.#storage = storage;
    this.#most = most;
  }

  /** Call before a user's push creates a dict. It rejects if that would be one too many. */
  async charge(user: string, dict: string): Promise<void> {
    if (this.#most === Infinity) return;
    const result = (this.#queues.get(user) ?? Promise.resolve()).then(() =>
      this.#charge(user, dict),
    );
    const settled = result.catch(() => {});
    this.#queues.set(user, settled);
    await settled;
    if (this.#queues.get(user) === settled) this.#queues.delete(user);
    return result;
  }

  async #charge(user: string, dict: string): Promise<void> {
    if (Date.now() < (this.#fullUntil.get(user) ?? 0)) throw this.#refusal();
    this.#fullUntil.delete(user);
    const ledger = this.#storage.open(`${reservedPrefix}dicts-of:${JSON.stringify(user)}`);
    try {
      const { start, end } = await ledger.read(0, 0);
      if (end - start >= this.#most && (await this.#recount(ledger)) >= this.#most) {
        this.#fullUntil.set(user, Date.now() + recountInterval);
        throw this.#refusal();
      }
      await ledger.append([JSON.stringify(dict)]);
    } finally {
      await ledger.close();
    }
  }

  /** Leaves out the dicts that were removed, or never came to be, and returns how many are left. */
  async #recount(ledger: StoredLog): Promise<number> {
    const lines = new Set<string>();
    let page = await ledger.read(0);
    const { id, start, end } = page;
    for (let position = start; position < end && page.lines.length > 0;) {
      for (const line of page.lines) lines.add(line);
      position += page.lines.length;
      page = await ledger.read(position);
    }
    const existing = (await this.#storage.list()).map((name) => JSON.stringify(name));
    const left = existing.filter((line) => lines.has(line));
    if (left.length < end - start && (await ledger.append(left, { id, end }))) {
      await ledger.drop({ id, position: end });
    }
    return left.length;
  }

  #refusal(): Refusal {
    return new Refusal(403, "too-many-dicts", `A user may create ${this.#most} dicts.`);
  }
}

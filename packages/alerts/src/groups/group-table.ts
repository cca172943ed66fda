import type { Scope } from "../faults/facts.js";
import type { Fingerprint } from "../faults/fingerprint.js";
import { digestOf } from "../text.js";
import type { Tally } from "./tally.js";

/** Past this many groups with one key, further sites and codes join the first. */
const maxGroupsOfAKey = 20;
const maxSettings = 24;

/** Groups by id, and the rule by which an event finds its own. */
export class GroupTable<Group extends Tally> {
  readonly #byId = new Map<string, Group>();
  readonly #byKey = new Map<string, Group[]>();

  get size(): number {
    return this.#byId.size;
  }

  get(id: string): Group | undefined {
    return this.#byId.get(id);
  }

  all(): Group[] {
    return [...this.#byId.values()];
  }

  add(group: Group): void {
    this.#byId.set(group.id, group);
    this.#byKey.set(group.key, [...(this.#byKey.get(group.key) ?? []), group]);
  }

  delete(id: string): void {
    const group = this.#byId.get(id);
    if (!group) return;
    this.#byId.delete(id);
    const others = this.#byKey.get(group.key)!.filter((other) => other !== group);
    if (others.length > 0) this.#byKey.set(group.key, others);
    else this.#byKey.delete(group.key);
  }

  /** The group that an event belongs in. A new one is what `create` makes of an empty tally. */
  groupFor(print: Fingerprint, scope: Scope, now: number, create: (tally: Tally) => Group): Group {
    const { key, setting, site, code } = print;
    let group = this.#find(print);
    if (!group) {
      const id = this.#byId.has(key) ? digestOf([key, setting, site, code]) : key;
      group =
        this.#byId.get(id) ??
        create({ id, key, ...scope, sites: {}, events: 0, firstSeen: now, lastSeen: now });
      if (!this.#byId.has(id)) this.add(group);
    }
    if (group.sites[setting] === undefined) {
      const kept = Object.entries(group.sites).slice(1 - maxSettings);
      group.sites = Object.fromEntries([...kept, [setting, site]]);
    }
    group.property ??= print.property;
    group.code ??= code;
    return group;
  }

  /** An event joins a group with its key, unless their codes, sites or properties differ. */
  #find({ key, setting, site, property, code }: Fingerprint): Group | undefined {
    const ofKey = this.#byKey.get(key) ?? [];
    const candidates = ofKey.filter((group) => (group.code ?? code) === code);
    const newToSetting = candidates.filter(({ sites }) => sites[setting] === undefined);
    return (
      candidates.find(({ sites }) => sites[setting] === site) ??
      candidates.find(({ sites }) => Object.values(sites).includes(site)) ??
      newToSetting.find((group) => group.property === property) ??
      newToSetting.find((group) => !group.property || !property) ??
      (ofKey.length >= maxGroupsOfAKey ? (candidates[0] ?? ofKey[0]) : undefined)
    );
  }
}

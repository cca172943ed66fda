import { scopeKey, type Scope } from "../faults/facts.js";
import type { Fingerprint } from "../faults/fingerprint.js";
import { GroupTable } from "../groups/group-table.js";
import type { Group } from "./group.js";

/** Stands for a fault in a group's `splitOff`. */
export function faultName({ key, code }: Pick<Fingerprint, "key" | "code">): string {
  return `${key} ${code}`;
}

/** A table that also finds the groups of a scope, and the group that a fault was split from. */
export class ScopedTable extends GroupTable<Group> {
  readonly #byScope = new Map<string, Set<Group>>();
  readonly #bySplitOff = new Map<string, Group>();

  override add(group: Group): void {
    super.add(group);
    const name = scopeKey(group);
    this.#byScope.set(name, (this.#byScope.get(name) ?? new Set<Group>()).add(group));
    for (const fault of group.former?.splitOff ?? []) this.#bySplitOff.set(fault, group);
  }

  override delete(id: string): void {
    const group = this.get(id);
    if (!group) return;
    super.delete(id);
    const name = scopeKey(group);
    const groups = this.#byScope.get(name)!;
    groups.delete(group);
    if (groups.size === 0) this.#byScope.delete(name);
    for (const fault of group.former?.splitOff ?? []) this.#bySplitOff.delete(fault);
  }

  inScope(scope: Scope): ReadonlySet<Group> {
    return this.#byScope.get(scopeKey(scope)) ?? new Set();
  }

  /** The groups of each scope, in the order in which the scopes were first met. */
  scopes(): ReadonlySet<Group>[] {
    return [...this.#byScope.values()];
  }

  splitFrom(print: Fingerprint): Group | undefined {
    return this.#bySplitOff.get(faultName(print));
  }
}

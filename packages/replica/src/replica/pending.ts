import { reapply, revert } from "../state/changes.js";
import type { Inverse } from "../state/inverse.js";
import type { Snapshot } from "../state/snapshot.js";
import type { Tree } from "../state/tree.js";
import { applyRevisable, type Applied } from "../entries/applied.js";
import type { VersionOverlay } from "../versions/version-overlay.js";
import { entryId, versionOf, type Entry } from "../entries/lines.js";
import type { ReplicaObserver } from "./observer.js";
import { revise, reviseUndo } from "./revise.js";
import type { SettledState } from "./settled.js";
import { restoresAnothers } from "./writers.js";

/**
 * The entries that have no final place yet. They lie on top of the settled state: first the
 * `logged` ones, and then the `unsaved` ones. A read-only instance has no unsaved entries, and
 * keeps its defaults on top in their place.
 *
 * Invariant: either all of them are on the tree, in that order, or none is. `lift` takes them off
 * (a tree that is thrown away needs only `leaveTree`), and `lower`, the one way to rebase, puts them
 * back. Outside the replica's own methods they are always on it, except for a reader of history,
 * which leaves them off. Where versions differ, `lower` puts the `VersionOverlay`'s steps there instead.
 *
 * Invariant: an entry has `undoes` exactly while its target is pending too, as it was written.
 */
export class PendingWrites {
  /**
   * In the local log, by id, whichever instance wrote them. They wait for the server, or are held:
   * they are of an older version than the settled state, and wait to be carried over.
   */
  readonly logged = new Map<string, Applied>();
  /** Absent until an app has the dict open. Entries of another version then simply do not apply. */
  overlay: VersionOverlay | undefined;
  /** What is on the tree, while that is the overlay's steps. */
  #steps: Applied[] | undefined;
  /** This instance's entries that are not in the local log yet. Those before the head have left. */
  #unsaved: Applied[] = [];
  #unsavedHead = 0;
  /** Never saved, and not counted. */
  readonly #standIns: Applied[] = [];
  /** The numbers of the entries that undo a pending entry, by that entry's id. */
  readonly #undos = new Map<string, number[]>();
  #isOnTree = false;
  readonly #observer: () => ReplicaObserver;

  constructor(observer: () => ReplicaObserver) {
    this.#observer = observer;
  }

  get count(): number {
    return this.logged.size + this.unsavedCount;
  }

  get unsavedCount(): number {
    return this.#unsaved.length - this.#unsavedHead;
  }

  get unsaved(): readonly Applied[] {
    if (this.#unsavedHead > 0) this.#unsaved = this.#unsaved.slice(this.#unsavedHead);
    this.#unsavedHead = 0;
    return this.#unsaved;
  }

  get oldestUnsaved(): Applied | undefined {
    return this.#unsaved[this.#unsavedHead];
  }

  get isOnTree(): boolean {
    return this.#isOnTree;
  }

  get hasOverlay(): boolean {
    return this.#steps !== undefined;
  }

  /** Oldest first. */
  all(): Applied[] {
    return [...this.logged.values(), ...this.unsaved, ...this.#standIns];
  }

  /** What lies on the settled state, from the bottom up. */
  onTree(): Applied[] {
    if (!this.#isOnTree) return [];
    return this.#steps ? [...this.#steps] : this.all();
  }

  /** Whether another instance's entry, which comes after the logged ones, can be applied as is. */
  leavesRoomFor(entry: Entry, tree: Tree): boolean {
    const isInTheWay = this.unsavedCount > 0 || this.#standIns.length > 0 || this.hasOverlay;
    return !isInTheWay && versionOf(entry) === tree.version;
  }

  find(writer: string, number: number): Applied | undefined {
    const oldest = this.oldestUnsaved?.entry;
    return oldest?.writer === writer && number >= oldest.number
      ? this.#unsaved[this.#unsavedHead + number - oldest.number]
      : this.logged.get(entryId({ writer, number }));
  }

  /** Takes an entry that this instance has just applied. */
  addUnsaved(applied: Applied): void {
    this.#unsaved.push(applied);
    this.#steps?.push(applied);
    this.#noteUndo(applied.entry);
  }

  addStandIn(applied: Applied): void {
    this.#standIns.push(applied);
    this.#steps?.push(applied);
  }

  addLogged(applied: Applied, tree: Tree): void {
    const { entry } = applied;
    this.logged.set(entryId(entry), applied);
    if (entry.undoes === undefined) return;
    if (this.find(entry.writer, entry.undoes)) this.#noteUndo(entry);
    // It was saved at exit, with no look at the log, and another tab had its target confirmed.
    else applied.entry = { ...reviseUndo(entry, null, tree), undoes: undefined };
  }

  #noteUndo({ writer, number, undoes }: Entry): void {
    if (undoes === undefined) return;
    const target = entryId({ writer, number: undoes });
    this.#undos.set(target, [...(this.#undos.get(target) ?? []), number]);
  }

  /** An entry is no longer pending, so its undos take their final form. */
  finishUndosOf(target: Entry, inverses: () => readonly Inverse[] | null, tree: Tree): void {
    if (this.#undos.size === 0) return;
    for (const number of this.#undos.get(entryId(target)) ?? []) {
      const undo = this.find(target.writer, number);
      if (undo?.entry.undoes === undefined) continue;
      // On the tree, it was worked out from these very changes.
      const entry = this.#isOnTree ? undo.entry : reviseUndo(undo.entry, inverses(), tree);
      undo.entry = { ...entry, undoes: undefined };
    }
    this.#undos.delete(entryId(target));
  }

  /** Gives up the oldest unsaved entry, which has reached the log. */
  shiftUnsaved(): Applied {
    const oldest = this.#unsaved[this.#unsavedHead++]!;
    if (this.#unsavedHead === this.#unsaved.length) {
      this.#unsaved = [];
      this.#unsavedHead = 0;
    }
    return oldest;
  }

  /** Takes them all off the tree, which then holds the settled state alone. */
  lift(): void {
    const lifted = this.onTree();
    this.leaveTree();
    for (const applied of lifted.reverse()) {
      if (applied.failure === undefined) this.#observer().reverting?.(applied);
      revert(applied.changes);
      applied.changes = [];
    }
  }

  /** Notes that the tree that they lay on has been thrown away. */
  leaveTree(): void {
    this.#isOnTree = false;
    this.#steps = undefined;
  }

  /** Puts them back on the tree, by applying them again. One that no longer applies stays pending, with its `failure`. */
  lower(settled: SettledState): void {
    if (this.#isOnTree) return;
    this.#isOnTree = true;
    const all = this.all();
    const { overlay } = this;
    this.#steps = overlay?.isNeededFor(all) ? [] : undefined;
    if (!this.#steps) overlay?.end(all.length > 0);
    overlay?.renewNames();
    for (const applied of this.#steps ? overlay!.steps(all) : all) this.putOnTop(applied, settled);
  }

  /** Applies one, which must come after all that are on the tree. */
  putOnTop(applied: Applied, settled: SettledState): void {
    const { entry } = applied;
    const target = entry.undoes === undefined ? undefined : this.find(entry.writer, entry.undoes);
    this.#steps?.push(applied);
    applied.entry = revise(
      this.overlay?.names.revise(entry, settled.tree) ?? entry,
      target,
      settled,
    );
    applyRevisable(settled.tree, applied);
    if (applied.failure === undefined) this.#observer().applied?.(applied);
  }

  /** The settled state. It is no rebase: the very same changes are put back. */
  captureBeneath(tree: Tree): Snapshot {
    const changes = this.onTree().flatMap((applied) => applied.changes);
    revert(changes);
    try {
      return tree.capture();
    } finally {
      reapply(changes);
    }
  }
}

/** Whether any of these is the user's own: more than a default, or another's write to restore. */
export function holdsWrites(entries: Iterable<Applied>, user: string): boolean {
  for (const { entry } of entries)
    if (!entry.isDefault && !restoresAnothers(entry, user)) return true;
  return false;
}

import fs from "node:fs";
import { join } from "node:path";
import { fateOf, thisThread } from "./claim-owner.js";
import { makeDirectory } from "./durability.js";
import type { LogPaths } from "./file-names.js";
import { ifPossible, unlessMissing } from "./system-errors.js";

export type ClaimKind = "write" | "elect" | "draft";

/** How long a claim lasts without being touched, where its owner's life is no proof. */
export const leaseMilliseconds = 10_000;

/**
 * Node has no `flock`, so a lock is a folder of files named for their owners. A contender makes
 * its file and then lists the folder: of two, at least one sees the other. A dead owner's file has
 * a name that nobody uses again, so any number of processes may remove it at once.
 */
export class Claims {
  readonly #paths: LogPaths;

  constructor(paths: LogPaths) {
    this.#paths = paths;
  }

  /** Creates and opens a file of this thread's. */
  create(kind: ClaimKind, suffix = "0"): { path: string; descriptor: number } {
    const { scope, task, birth } = thisThread();
    for (;;) {
      const created = unlessMissing(() => {
        const name = [kind, scope, task, birth, this.#place(), suffix].join("-");
        const path = join(this.#paths.claims, name);
        return { path, descriptor: fs.openSync(path, "w") };
      });
      if (created) return created;
      makeDirectory(this.#paths.directory);
      fs.mkdirSync(this.#paths.claims, { recursive: true });
    }
  }

  /** The paths of the other claims of a kind. Abandoned files of every kind are removed. */
  rivals(kind: ClaimKind, own?: string): string[] {
    return fs.readdirSync(this.#paths.claims).flatMap((name) => {
      const path = join(this.#paths.claims, name);
      if (path === own) return [];
      if (!this.#isAbandoned(name, path)) return name.startsWith(`${kind}-`) ? [path] : [];
      unlessMissing(() => fs.unlinkSync(path));
      return [];
    });
  }

  /** Removes the folder, if nobody has anything in it. */
  tidy(): void {
    ifPossible(() => fs.rmdirSync(this.#paths.claims));
  }

  /** Tells this directory from a copy of it, in which the original's claims are void. */
  #place(): string {
    return String(fs.statSync(this.#paths.directory).ino);
  }

  #isAbandoned(name: string, path: string): boolean {
    const [kind, scope = "", task = "", birth = "", place] = name.split("-");
    if (!place) return false;
    if (scope === thisThread().scope && place !== this.#place()) return true;
    const fate = fateOf({ scope, task, birth });
    if (fate === "dead") return true;
    // A frozen process loses an election, but never the right to finish its write.
    if (fate === "alive" && kind !== "elect") return false;
    // A claim that has gone is not abandoned: its owner may already be making it anew.
    const touched = fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    return Math.abs(Date.now() - touched) > leaseMilliseconds;
  }
}

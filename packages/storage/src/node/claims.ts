import fs from "node:fs";
import { join } from "node:path";
import { fateOf, stillHolds, thisThread } from "./claim-owner.js";
import { makeDirectory } from "./durability.js";
import type { LogPaths } from "./file-names.js";
import { ifPossible, unlessMissing } from "./system-errors.js";

/**
 * - `write`: its owner is changing the log, or is about to look whether it may.
 * - `idle`: a write claim that is put aside for its owner's next write. It claims nothing.
 * - `replace`: asks writers to wait, so that the log is closed and Windows lets it be replaced.
 * - `elect`: its owner has won `tryLock`.
 * - `draft`: the unfinished successor of the log or its checkpoint.
 */
export type ClaimKind = "write" | "idle" | "replace" | "elect" | "draft";

/** A frozen process loses every other claim, but never the right to finish its write. */
const heldForLife: readonly string[] = ["write", "draft"] satisfies ClaimKind[];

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
  open(kind: ClaimKind, suffix = "0"): { path: string; descriptor: number } {
    const { scope, task, birth } = thisThread();
    while (true) {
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

  /** Creates an empty claim, and gives its path. */
  create(kind: ClaimKind, suffix?: string): string {
    const { path, descriptor } = this.open(kind, suffix);
    ifPossible(() => fs.closeSync(descriptor));
    return path;
  }

  /** The path of another claim of these kinds, if there is one that has not been abandoned. */
  rival(kinds: readonly ClaimKind[], own?: string): string | undefined {
    return this.#names()
      .filter((name) => kinds.some((kind) => name.startsWith(`${kind}-`)) && !own?.endsWith(name))
      .map((name) => this.#unlessAbandoned(name))
      .find(Boolean);
  }

  /** Removes the abandoned files of every kind. */
  sweep(own?: string): void {
    for (const name of this.#names()) {
      if (!own?.endsWith(name)) this.#unlessAbandoned(name);
    }
  }

  /** Removes the folder, if nobody claims anything in it. */
  tidy(): void {
    ifPossible(() => {
      for (const name of this.#names()) {
        if (name.startsWith("idle-")) fs.rmSync(join(this.#paths.claims, name), { force: true });
      }
      fs.rmdirSync(this.#paths.claims);
    });
  }

  #names(): string[] {
    return fs.readdirSync(this.#paths.claims);
  }

  /** Tells this directory from a copy of it, in which the original's claims are void. */
  #place(): string {
    return String(fs.statSync(this.#paths.directory).ino);
  }

  /** Gives the claim's path, or removes it. */
  #unlessAbandoned(name: string): string | undefined {
    const path = join(this.#paths.claims, name);
    if (!this.#isAbandoned(name, path)) return path;
    unlessMissing(() => fs.unlinkSync(path));
    return undefined;
  }

  #isAbandoned(name: string, path: string): boolean {
    const [kind = "", scope = "", task = "", birth = "", place] = name.split("-");
    if (!place) return false;
    if (scope === thisThread().scope && place !== this.#place()) return true;
    const owner = { scope, task, birth };
    const fate = fateOf(owner);
    if (fate === "dead") return true;
    const isForLife = heldForLife.includes(kind);
    if (fate === "alive" && isForLife) return false;
    // A claim that has gone is not abandoned: its owner may already be making it anew.
    const touched = fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - touched) <= leaseMilliseconds) return false;
    return !(fate === "id in use" && isForLife && stillHolds(owner, touched));
  }
}

/** A claim left behind would block all others, so a failure to remove it is retried. */
export function withdraw(claim: string): void {
  try {
    unlessMissing(() => fs.unlinkSync(claim));
  } catch {
    setTimeout(withdraw, 100, claim).unref();
  }
}

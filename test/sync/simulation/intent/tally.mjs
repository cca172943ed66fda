/** The share of edits to records with ids that may be conflicts, though they overlap no other. */
const mostNeedless = 0.01;

const crossings = { neither: "no migration", migration: "a migration", restore: "a restore" };

/** Sums up seeds: those that failed, and how often an edit that overlapped no other was a conflict. */
export class Tally {
  seedCount = 0;
  /** `{ seed, name, kind, message }` */
  failures = [];
  #shares = new Map();

  /** Takes what `summarize` gave. */
  add({ seed, name, hasIds, violation, edits = [] }) {
    this.seedCount++;
    if (violation) this.failures.push({ seed, name, ...violation });
    for (const { crosses, isConflict } of edits) {
      const share = this.shareOf(crosses, hasIds);
      share.edits++;
      if (isConflict) share.seeds.push(seed);
    }
  }

  /** `seeds` has a seed for each needless conflict. */
  shareOf(crosses, hasIds) {
    const key = `${crosses} ${hasIds}`;
    if (!this.#shares.has(key)) this.#shares.set(key, { edits: 0, seeds: [] });
    return this.#shares.get(key);
  }

  get hasFewConflicts() {
    return ["neither", "migration"]
      .map((crosses) => this.shareOf(crosses, true))
      .every(({ edits, seeds }) => seeds.length === 0 || seeds.length / edits < mostNeedless);
  }

  describeShares() {
    const lines = [true, false].flatMap((hasIds) =>
      Object.entries(crossings).map(([crosses, words]) => {
        const { edits, seeds } = this.shareOf(crosses, hasIds);
        const percent = ((100 * seeds.length) / (edits || 1)).toFixed(2);
        const examples = [...new Set(seeds)].sort((left, right) => left - right).slice(0, 8);
        const where = examples.length > 0 ? `, as in seeds ${examples.join(" ")}` : "";
        return `  ${hasIds ? "with" : "without"} ids, across ${words}: ${percent}% (${seeds.length} of ${edits})${where}`;
      }),
    );
    return ["Edits that overlap no other, and became conflicts:", ...lines].join("\n");
  }
}

/** A seed's result as plain data, which can leave a thread. */
export const summarize = (seed, { name, keyField }, { violation, edits }) => ({
  seed,
  name,
  hasIds: keyField !== "name",
  violation: violation && { kind: violation.kind, message: violation.message },
  edits,
});

/** The share of edits that may be conflicts though they overlap no other, where nothing lacks an id. */
const mostNeedless = 0.01;

const subjects = {
  named: "records with ids",
  values: "values outside records",
  nameless: "items without ids",
};
const crossings = { neither: "neither", migration: "a migration", restore: "a restore" };

/** Sums up seeds: those that failed, and how often an edit that overlapped no other was a conflict. */
export class Tally {
  seedCount = 0;
  failedSeeds = [];
  #shares = new Map();

  add(seed, { violation, edits = [] }) {
    this.seedCount++;
    if (violation) this.failedSeeds.push(seed);
    for (const { subject, crosses, isConflict } of edits) {
      const share = this.shareOf(subject, crosses);
      share.edits++;
      if (isConflict) share.seeds.push(seed);
    }
  }

  /** `seeds` has a seed for each needless conflict. */
  shareOf(subject, crosses) {
    const key = `${subject} ${crosses}`;
    if (!this.#shares.has(key)) this.#shares.set(key, { edits: 0, seeds: [] });
    return this.#shares.get(key);
  }

  /** One that crosses neither a migration nor a restore fails its seed. */
  get hasFewConflicts() {
    return ["named", "values"]
      .map((subject) => this.shareOf(subject, "migration"))
      .every(({ edits, seeds }) => seeds.length === 0 || seeds.length / edits < mostNeedless);
  }

  describeShares() {
    const lines = Object.entries(subjects).flatMap(([subject, what]) =>
      Object.entries(crossings).flatMap(([crosses, across]) => {
        const { edits, seeds } = this.shareOf(subject, crosses);
        if (edits === 0) return [];
        const share = `${((100 * seeds.length) / edits).toFixed(2)}% (${seeds.length} of ${edits})`;
        const examples = [...new Set(seeds)].sort((left, right) => left - right).slice(0, 8);
        const where = examples.length > 0 ? `, as in seeds ${examples.join(" ")}` : "";
        return `  of ${what}, across ${across}: ${share}${where}`;
      }),
    );
    return ["Edits that overlap no other, and became conflicts:", ...lines].join("\n");
  }
}

interface Waiting<Item, Result> {
  readonly item: Item;
  readonly resolve: (result: Result | Promise<Result>) => void;
  readonly reject: (error: unknown) => void;
}

/** A group's digests must fit in one notification, and its locks in Postgres's table of them. */
const mostItems = 128;
/** A group that takes longer, as on a dead connection, no longer holds up the next. */
const slowMilliseconds = 100;

/** Serves calls in groups: those that arrive in one turn, or during one group, share the next. */
export class Groups<Item extends { readonly key: string }, Result> {
  readonly #serve: (items: Item[]) => Promise<(Result | Promise<Result>)[]>;
  #waiting: Waiting<Item, Result>[] = [];
  #isRunning = false;

  /** `serve` gets items with different keys, and gives their results in the same order. */
  constructor(serve: (items: Item[]) => Promise<(Result | Promise<Result>)[]>) {
    this.#serve = serve;
  }

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ item, resolve, reject });
      if (!this.#isRunning) void this.#run();
    });
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    while (this.#waiting.length > 0) {
      await new Promise((resume) => setImmediate(resume));
      let slow: NodeJS.Timeout | undefined;
      await new Promise<void>((resume) => {
        slow = setTimeout(resume, slowMilliseconds);
        void this.#settle(this.#take()).then(resume);
      });
      clearTimeout(slow);
    }
    this.#isRunning = false;
  }

  #take(): Waiting<Item, Result>[] {
    const group = new Map<string, Waiting<Item, Result>>();
    this.#waiting = this.#waiting.filter((waiting) => {
      const mustWait = group.size === mostItems || group.has(waiting.item.key);
      if (!mustWait) group.set(waiting.item.key, waiting);
      return mustWait;
    });
    return [...group.values()];
  }

  async #settle(group: Waiting<Item, Result>[]): Promise<void> {
    try {
      const results = await this.#serve(group.map(({ item }) => item));
      group.forEach(({ resolve }, index) => resolve(results[index]!));
    } catch (error) {
      for (const { reject } of group) reject(error);
    }
  }
}

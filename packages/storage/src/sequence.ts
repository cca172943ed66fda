/**
 * Runs steps one after another. When one times out, those that wait behind it fail with it, unrun:
 * otherwise the last of many would wait for all their time-outs.
 */
export class Sequence {
  /** Resolves when the last step has ended, with its error if that was a time-out. */
  #last: Promise<Error | undefined> | undefined;

  run<Result>(step: () => Promise<Result>): Promise<Result> {
    const result = Promise.resolve(this.#last).then((timeout) => {
      if (timeout) throw Object.assign(new Error(timeout.message), { name: "TimeoutError" });
      return step();
    });
    const end = (error?: Error) => {
      if (this.#last === ended) this.#last = undefined;
      return error?.name?.endsWith("TimeoutError") ? error : undefined;
    };
    const ended: Promise<Error | undefined> = result.then(() => end(), end);
    this.#last = ended;
    return result;
  }
}

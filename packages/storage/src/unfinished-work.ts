/** The operations that a handle's `close` must wait for. */
export class UnfinishedWork {
  readonly #operations = new Set<Promise<unknown>>();

  add<Result>(operation: Promise<Result>): Promise<Result> {
    const forget = () => this.#operations.delete(operation);
    this.#operations.add(operation);
    operation.then(forget, forget);
    return operation;
  }

  async settled(): Promise<void> {
    await Promise.allSettled(this.#operations);
  }
}

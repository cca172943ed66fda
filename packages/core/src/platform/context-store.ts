/** The part of AsyncLocalStorage that every platform can offer. */
export interface ContextStore<Value> {
  getStore(): Value | undefined;
  run<Result>(value: Value, callback: () => Result): Result;
}

import { HttpError } from "./http-error.js";

export interface Deadline {
  /** Aborted when the attempt must end. */
  readonly signal: AbortSignal;
  /** Counts the time from now. */
  readonly restart: (timeout?: number) => void;
}

/**
 * Ends an attempt when its time runs out, or when its caller gives up. It rejects by itself then,
 * because an authenticator or a custom fetch may ignore a signal.
 */
export function withDeadline<Result>(
  timeout: number,
  callerSignal: AbortSignal | undefined,
  attempt: (deadline: Deadline) => Promise<Result>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const controller = new AbortController();
    const { signal } = controller;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const cancel = () => {
      clearTimeout(timer);
      callerSignal?.removeEventListener("abort", onCallerAbort);
    };
    const fail = (reason: Error) => {
      cancel();
      reject(reason);
      controller.abort();
    };
    const onCallerAbort = () => fail(callerSignal?.reason as Error);
    const restart = (allowed = timeout) => {
      if (signal.aborted) return;
      clearTimeout(timer);
      timer = setTimeout(() => {
        const error = new HttpError(`timed out after ${allowed} ms`);
        error.timeout = allowed;
        fail(error);
      }, allowed);
    };
    callerSignal?.addEventListener("abort", onCallerAbort);
    restart();
    attempt({ signal, restart }).finally(cancel).then(resolve, reject);
  });
}

// What logging is in the middle of, for code that stands between the app and the console.
import type { Handler } from "../handler.js";
import { sharedState } from "../platform/shared-state.js";

interface Activity {
  /** The handlers on the call stack. What one of them logs goes to the others only. */
  readonly busy: Handler[];
  /** Whether the console has itself shown the text that is being logged. */
  isPrinted: boolean;
}

let activity: Activity | undefined;

export function getActivity(): Activity {
  activity ??= sharedState<Activity>("daybook.activity.1", () => ({ busy: [], isPrinted: false }));
  return activity;
}

/** Whether a handler is at work, so that what is printed now is its output and not the app's. */
export function isHandling(): boolean {
  return getActivity().busy.length > 0;
}

/** Runs `log`, whose records a console handler leaves out unless it was given a format on Node. */
export function alreadyPrinted(log: () => void): void {
  const current = getActivity();
  const before = current.isPrinted;
  current.isPrinted = true;
  try {
    log();
  } finally {
    current.isPrinted = before;
  }
}

/** Whether a console handler should leave out the record in hand. */
export function isPrinted(): boolean {
  return getActivity().isPrinted;
}

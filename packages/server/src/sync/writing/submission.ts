import type { Refusal } from "../../http/refusal.js";
import type { SentEntry } from "../messages.js";

/** A push on its way into the log. A long one takes several commits. */
export interface Submission {
  readonly user: string | undefined;
  readonly entries: readonly SentEntry[];
  /** The characters of the request's text. */
  readonly size: number;
  /** Whether its reply may leave out the operations that it brought. */
  readonly isBrief: boolean;
  /** What its reply may say in place of the lines that it has added, by their positions. */
  readonly briefLines: Map<number, string>;
  /** The index of the first entry that has yet to be looked at. */
  next: number;
  /** Up to where its writer knows what the log does: its cursor, and its own entries behind that. */
  seenUpTo: number;
  /** Milliseconds spent on trying its entries. */
  spent: number;
  /** Whether any of them has reached the log. */
  hasAdded: boolean;
}

/** How far a commit takes a submission. It counts only once the commit's lines are in the log. */
export interface Progress extends Pick<Submission, "next" | "seenUpTo" | "spent" | "hasAdded"> {
  readonly briefLines: [position: number, line: string][];
  /** Whether it needs no further commit. */
  isFinished: boolean;
  /** Why its next entry cannot be stored. */
  refusal?: Refusal;
}

export function advance(submission: Submission, progress: Progress): void {
  submission.next = progress.next;
  submission.seenUpTo = progress.seenUpTo;
  submission.spent = progress.spent;
  submission.hasAdded = progress.hasAdded;
  for (const [position, line] of progress.briefLines) submission.briefLines.set(position, line);
}

import type { Block } from "./markup.js";

/** Slack advises no longer a text than this. */
export const maxTextLength = 4000;

/** One message, and what is needed to let it share a post with others. */
export interface Post {
  /** The whole message, for notifications and for hooks that know no blocks. */
  readonly text: string;
  readonly blocks: readonly Block[];
  /** One line that stands for it in a list. It is not escaped. */
  readonly title: string;
  /** The visitor whose event caused it. */
  readonly sender: string;
  /** How sure it is that the fault is real. */
  readonly weight: number;
  /** How many messages it stands for, if more than one. */
  readonly size?: number;
}

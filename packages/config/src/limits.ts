export const maxConfigLength = 1024 * 1024;
export const tooLongMessage = "A configuration may hold at most 1 MB.";

/** Of nested values, of children, of wrapped stores and of a logger's dotted name. */
export const maxDepth = 32;

/** How many problems an error lists. */
export const maxProblems = 20;

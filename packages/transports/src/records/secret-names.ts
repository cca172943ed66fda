/** The endings of the names whose values are secret, as part of a pattern that ignores case. */
export const secretName = "(?:authorization|cookies?|password|token|secret|api.?key)";

// The endings of the names whose values are secret, as parts of patterns that ignore case.

/** Those that older senders, which are still in use, do not hide. A server hides them too. */
export const newerSecretName =
  "(?:passwd|pwd|passphrase|credentials?|(?:private|secret|access|signing|encryption).?key)";

export const secretName = `(?:authorization|cookies?|password|token|secret|api.?key|${newerSecretName})`;

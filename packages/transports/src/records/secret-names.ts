// The endings of the names whose values are secret, as parts of patterns that ignore case.

/**
 * Those that older senders, which are still in use, do not hide. A server hides them too. They also
 * name ordinary things, which are told by what follows.
 */
export const newerSecretName =
  "(?:passwd|passphrase|(?:private|secret|access|signing|encryption).?key" +
  // Not the environment's `PWD`, which is a folder.
  "|_pwd|pwd(?![\\\\\"':=, ]+(?:/|\\w:\\\\))" +
  // Not a sentence, as in "invalid_credentials: account locked".
  "|credentials?(?!: (?!basic)[a-z]+[ ,']))" +
  // Not a setting, as in `withCredentials: true` and fetch's `credentials: "include"`.
  "(?![\\\\\"':=, ]+(?:true|false|null|include|omit|same-origin)(?! ?[^\\s\\\\\"',;&}]))";

export const secretName = `(?:authorization|cookies?|password|token|secret|api.?key|${newerSecretName})`;

/** Makes a test of whether a field has such a name, and a value that the name does not excuse. */
export function fieldTestFor(name: string): (key: string, value: unknown) => boolean {
  const ending = new RegExp(`${name}$`, "i");
  const beforeItsValue = new RegExp(`${name}=`, "i");
  return (key, value) =>
    ending.test(key) &&
    beforeItsValue.test(`${key}=${typeof value === "object" && value ? "" : String(value)}`);
}

/**
 * State that every copy of the package in a program shares: the CommonJS and ESM builds, and other
 * versions. Its layout may gain optional members; any other change needs a new number in the key.
 */
export function sharedState<State>(key: string, create: () => State): State {
  const holder = globalThis as Record<symbol, State | undefined>;
  const symbol = Symbol.for(key);
  holder[symbol] ??= create();
  return holder[symbol];
}

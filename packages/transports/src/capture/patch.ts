/** Stands in for one call of a patched function. `proceed` makes the call as it was asked for. */
export type Interceptor = (proceed: () => unknown, parameters: unknown[], self: unknown) => unknown;

/**
 * Routes the calls of a method through `intercept`, and returns a function that undoes it. The
 * method keeps its name, its length and its properties. One that is missing or fixed is left alone.
 */
export function patch(owner: object | undefined, key: string, intercept: Interceptor): () => void {
  const original: unknown = owner && Reflect.get(owner, key);
  if (!owner || typeof original !== "function") return () => {};

  const wasOwn = Object.hasOwn(owner, key);
  let isActive = true;
  const patched = new Proxy(original, {
    apply(target, self: unknown, parameters: unknown[]) {
      const proceed = (): unknown => Reflect.apply(target, self, parameters);
      return isActive ? intercept(proceed, parameters, self) : proceed();
    },
  });
  Reflect.set(owner, key, patched);

  return () => {
    isActive = false;
    // Someone else's patch on top of this one must stay, and this one then only passes calls on.
    if (Reflect.get(owner, key) !== patched) return;
    if (wasOwn) Reflect.set(owner, key, original);
    else Reflect.deleteProperty(owner, key);
  };
}

/** Runs the watching part of a patch, whose failure must not change the call that it watches. */
export function quietly(watch: () => void): void {
  try {
    watch();
  } catch {
    // The call goes on, unrecorded.
  }
}

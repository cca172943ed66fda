import { encodePath, type Path } from "@daybook/replica";
import type { DeepReadonly, LoggedDict, PathIn, ValueAt } from "@daybook/dict";
import { useMemo, useSyncExternalStore } from "react";

/**
 * The value at a path, or `undefined` while there is none or no dict. The component renders again
 * only when that value changes.
 *
 * A `serverValue` is returned in its place on the server and during hydration, for a page whose
 * browser holds other data than its server.
 */
export function useDict<State extends object, const At extends Path>(
  dict: LoggedDict<State> | null | undefined,
  path: PathIn<State, At>,
  options?: { readonly serverValue?: NoInfer<DeepReadonly<ValueAt<State, At>>> },
): DeepReadonly<ValueAt<State, At>> | undefined {
  // A path that is written inline is a new array on each render, and must not subscribe again.
  const pathText = JSON.stringify(encodePath(path));
  const { subscribe, read } = useMemo(
    () => ({
      subscribe: (onChange: () => void) => dict?.subscribe<At>(path, onChange) ?? (() => {}),
      read: () => dict?.getOr<At>(path),
    }),
    [dict, pathText],
  );
  const readOnServer = options && "serverValue" in options ? () => options.serverValue : read;
  return useSyncExternalStore(subscribe, read, readOnServer);
}

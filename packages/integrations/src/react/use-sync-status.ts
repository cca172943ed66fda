import type { LoggedDict, SyncStatus } from "@daybook/dict";
import { useCallback, useSyncExternalStore } from "react";

const unconnected: SyncStatus = { state: "local", pending: 0 };

/**
 * A dict's `status`, kept current. It is `local` with nothing pending while there is no dict, and
 * also on the server and during hydration, since a server cannot know a browser's connection.
 */
export function useSyncStatus<State extends object>(
  dict: LoggedDict<State> | null | undefined,
): SyncStatus {
  const subscribe = useCallback(
    (onChange: () => void) => dict?.on("status", onChange) ?? (() => {}),
    [dict],
  );
  return useSyncExternalStore(
    subscribe,
    () => dict?.status ?? unconnected,
    () => unconnected,
  );
}

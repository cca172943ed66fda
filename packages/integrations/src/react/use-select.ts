import { encodePath, type Path } from "@daybook/replica";
import type { DeepReadonly, EntryKeyOf, EntryValueOf, LoggedDict } from "@daybook/dict";
import type { PathIn, Selected, SelectQuery, ValueAt } from "@daybook/dict";
import { useMemo, useRef, useSyncExternalStore } from "react";

type KeyAt<State, At> = EntryKeyOf<ValueAt<State, At>>;
type ItemAt<State, At> = DeepReadonly<EntryValueOf<ValueAt<State, At>>>;
type PageAt<State, At> = Selected<KeyAt<State, At>, ItemAt<State, At>>;

const emptyPage: Selected<never, never> = /* @__PURE__ */ Object.freeze([]);

/**
 * The page that `dict.select(path, query)` gives, or an empty one while there is no dict. The
 * component renders again only when the page changes. `serverValue` is as for `useDict`.
 */
export function useSelect<State extends object, const At extends Path>(
  dict: LoggedDict<State> | null | undefined,
  path: PathIn<State, At>,
  query: SelectQuery<KeyAt<State, At>, ItemAt<State, At>> = {},
  options?: { readonly serverValue?: NoInfer<PageAt<State, At>> },
): PageAt<State, At> {
  const pathText = JSON.stringify(encodePath(path));
  // A query that is written inline starts a new selection on each render, often with the same page.
  const shown = useRef<PageAt<State, At>>(emptyPage);
  const { where, orderBy, collator, descending, offset, limit } = query as Record<string, unknown>;
  const { subscribe, read } = useMemo(() => {
    const selection = dict?.select<At>(path, query);
    return {
      subscribe: (onChange: () => void) => selection?.subscribe(onChange) ?? (() => {}),
      read: () => {
        const page = selection?.get() ?? emptyPage;
        if (!isSamePage(page, shown.current)) shown.current = page;
        return shown.current;
      },
    };
  }, [dict, pathText, where, orderBy, collator, descending, offset, limit]);
  return useSyncExternalStore(subscribe, read, () => options?.serverValue ?? read());
}

/**
 * How many children the query's `where` matches, or 0 while there is no dict. The component renders
 * again only when that number changes. `serverValue` is as for `useDict`.
 */
export function useSelectCount<State extends object, const At extends Path>(
  dict: LoggedDict<State> | null | undefined,
  path: PathIn<State, At>,
  query: SelectQuery<KeyAt<State, At>, ItemAt<State, At>> = {},
  options?: { readonly serverValue?: number },
): number {
  const pathText = JSON.stringify(encodePath(path));
  const { where } = query as Record<string, unknown>;
  const { subscribe, read } = useMemo(() => {
    // A count needs neither an order nor a page.
    const selection = dict?.select<At>(path, { ...query, orderBy: undefined, limit: 0 });
    return {
      subscribe: (onChange: () => void) => selection?.subscribe(onChange) ?? (() => {}),
      read: () => selection?.count() ?? 0,
    };
  }, [dict, pathText, where]);
  return useSyncExternalStore(subscribe, read, () => options?.serverValue ?? read());
}

function isSamePage(left: Selected, right: Selected): boolean {
  return (
    left === right ||
    (left.length === right.length &&
      left.every((pair, index) => pair.every((part, at) => Object.is(part, right[index]![at]))))
  );
}

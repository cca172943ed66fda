// The address's fragment says what is shown, so a view can be linked to, and Back works.
export interface Route {
  readonly isRecords?: boolean;
  /** The id of a group of errors, or "" for their list. */
  readonly errors?: string;
  readonly dict?: string;
  /** A position in the dict's history. Without one the view follows the latest. */
  readonly at?: number;
}

export function readRoute(): Route {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const at = parameters.get("at") ?? "";
  return {
    isRecords: parameters.has("records"),
    errors: parameters.get("errors") ?? undefined,
    dict: parameters.get("dict") || undefined,
    at: /^\d+$/.test(at) ? Number(at) : undefined,
  };
}

export function linkTo({ isRecords, errors, dict, at }: Route): string {
  if (errors !== undefined) return errors ? `#${new URLSearchParams({ errors })}` : "#errors";
  if (isRecords) return "#records";
  if (dict === undefined) return "#";
  return `#${new URLSearchParams({ dict, ...(at !== undefined && { at: String(at) }) })}`;
}

let pending: ReturnType<typeof setTimeout> | undefined;

/** Rewrites the address once the slider rests: browsers limit how often a page may do so. */
export function replaceRouteSoon(route: Route): void {
  clearTimeout(pending);
  pending = setTimeout(() => {
    if (readRoute().dict === route.dict) history.replaceState(null, "", linkTo(route));
  }, 250);
}

// Where an event leads. No link to a visitor or a request has a scope, since both cross apps.
import type { Json } from "@daybook/core";
import { element } from "../dom.js";
import { linkTo, type Route } from "../route.js";
import { tagTerm } from "../search/terms.js";

export type Tag = readonly [key: string, value: Json];

/** `data-key` lets a pane that is drawn anew give the focus back. */
export function link(text: string, route: Route): HTMLAnchorElement {
  return element("a", { class: "link", href: linkTo(route), "data-key": text }, text);
}

export function requestRoute(id: Json): Route {
  return { isRecords: true, q: tagTerm("requestId", id), order: "oldest" };
}

export function eventLinks(event: { visitor?: Tag; user?: Tag; requestId?: Json }): HTMLElement[] {
  const { visitor, user, requestId } = event;
  const byTag = (text: string, tag: Tag) => link(text, { isRecords: true, q: tagTerm(...tag) });
  const isSession = visitor?.[0] === "client.session";
  return [
    visitor && !isSession && visitor[0] !== user?.[0] && byTag("This visitor's records", visitor),
    user && byTag("This user's records", user),
    requestId !== undefined && link("This request's records", requestRoute(requestId)),
    isSession && byTag("This page load's or process's records", visitor),
  ].filter((made) => !!made);
}

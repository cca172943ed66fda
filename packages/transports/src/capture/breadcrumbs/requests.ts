// A request leaves its breadcrumb when it ends, such as `POST /orders 500`.
import { isOwnRequest } from "../../http/own-requests.js";
import { textAt } from "../log-thrown.js";
import { patch, quietly } from "../patch.js";
import { resolveAddress, showAddress } from "./addresses.js";
import { leaveBreadcrumb } from "./trail.js";

export function watchFetch(): () => void {
  return patch(globalThis, "fetch", (proceed, [input, init]) => {
    const request = describeFetch(input as RequestInfo | URL, init as RequestInit | undefined);
    const reply = proceed();
    if (!request || !(reply instanceof Promise)) return reply;
    // The caller gets the new promise, so that a rejection which it ignores is still unhandled.
    return reply.then(
      (response: Response) => {
        quietly(() => leaveBreadcrumb("fetch", `${request} ${response.status || response.type}`));
        return response;
      },
      (error: unknown) => {
        const outcome = textAt(error, "name") === "AbortError" ? "aborted" : "failed";
        leaveBreadcrumb("fetch", `${request} ${outcome}`);
        throw error;
      },
    );
  });
}

/** Gives nothing for Daybook's own requests, and for arguments that `fetch` itself will refuse. */
function describeFetch(input: RequestInfo | URL, init?: RequestInit): string | undefined {
  try {
    const given = input as Partial<Request>;
    const url = resolveAddress(given.url ?? (input as string)).href;
    if (isOwnRequest({ url, signal: init?.signal })) return undefined;
    return describeRequest(init?.method ?? given.method ?? "GET", url);
  } catch {
    return undefined;
  }
}

export function watchXhr(): () => void {
  const requests = new WeakMap<XMLHttpRequest, string>();

  function onStateChange(this: XMLHttpRequest): void {
    const request = requests.get(this);
    if (this.readyState !== this.DONE || !request) return;
    leaveBreadcrumb("xhr", `${request} ${this.status || "failed"}`);
  }

  return patch(globalThis.XMLHttpRequest?.prototype, "open", (proceed, [method, address], self) => {
    quietly(() => {
      const xhr = self as XMLHttpRequest;
      const url = resolveAddress(address as string).href;
      // An object may be opened again, and a stand-in for `fetch` may send Daybook's requests so.
      requests.set(xhr, isOwnRequest({ url }) ? "" : describeRequest(method as string, url));
      // This event comes before `load` and `error`, whose listeners may throw.
      xhr.addEventListener("readystatechange", onStateChange, true);
    });
    return proceed();
  });
}

function describeRequest(method: string, url: string): string {
  return `${method.toUpperCase()} ${showAddress(url)}`;
}

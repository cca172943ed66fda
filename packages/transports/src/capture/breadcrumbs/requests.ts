// A request leaves its breadcrumb when it ends, such as `POST /orders 500`.
import { isOwnRequest } from "../../http/own-requests.js";
import { textAt } from "../log-thrown.js";
import { patch, quietly } from "../patch.js";
import { resolveAddress, showAddress } from "./addresses.js";
import { leaveBreadcrumb, setCatchUp } from "./trail.js";

export function watchFetch(): () => void {
  return patch(globalThis, "fetch", (proceed, [input, init]) => {
    const request = describeFetch(input as RequestInfo | URL, init as RequestInit | undefined);
    const reply = proceed();
    if (!request || !(reply instanceof Promise)) return reply;
    // The caller gets the new promise, so that a rejection which it ignores is still unhandled.
    return reply.then(
      (response: Response) => {
        quietly(() => {
          const message = `${request} ${response.status || response.type}`;
          leaveBreadcrumb("fetch", message, response.headers?.get("x-request-id"));
        });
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

/**
 * An XHR calls its listeners in the order of their adding, so the app's may run first, and throw,
 * log or open it again. So whatever needs the trail first looks for requests that have ended.
 */
export function watchXhr(): () => void {
  const opened = new WeakMap<XMLHttpRequest, string>();
  const sent = new Set<XMLHttpRequest>();

  function noteEnded(): void {
    for (const xhr of sent) {
      if (xhr.readyState !== xhr.DONE) continue;
      sent.delete(xhr);
      quietly(() => {
        // Asked for by name, a header that another origin does not expose is an error on the console.
        const id = /^x-request-id: (.*)/im.exec(xhr.getAllResponseHeaders())?.[1];
        leaveBreadcrumb("xhr", `${opened.get(xhr)} ${xhr.status || "failed"}`, id);
      });
    }
  }

  const before = (method: string, watch?: (xhr: XMLHttpRequest, parameters: unknown[]) => void) =>
    patch(globalThis.XMLHttpRequest?.prototype, method, (proceed, parameters, self) => {
      noteEnded();
      quietly(() => watch?.(self as XMLHttpRequest, parameters));
      return proceed();
    });

  const restorers = [
    before("open", (xhr, [method, address]) => {
      const url = resolveAddress(address as string).href;
      // An object may be opened again, and a stand-in for `fetch` may send Daybook's requests so.
      sent.delete(xhr);
      opened.set(xhr, isOwnRequest({ url }) ? "" : describeRequest(method as string, url));
    }),
    before("send", (xhr) => {
      if (xhr.readyState !== xhr.OPENED || !opened.get(xhr)) return;
      sent.add(xhr);
      xhr.addEventListener("readystatechange", noteEnded);
    }),
    // It wipes the status of a request that has ended.
    before("abort"),
  ];
  setCatchUp(noteEnded);
  return () => {
    setCatchUp(undefined);
    for (const restore of restorers) restore();
  };
}

function describeRequest(method: string, url: string): string {
  return `${method.toUpperCase()} ${showAddress(url)}`;
}

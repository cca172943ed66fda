// Keeps the page's files, so that it loads with no network. Sync and logs pass by untouched.

// TypeScript cannot check a page and a service worker with one set of globals.
interface WorkerEvent {
  readonly request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}
declare const self: {
  addEventListener(name: "install" | "fetch", listener: (event: WorkerEvent) => void): void;
  skipWaiting(): Promise<void>;
};

const cacheName = "task-board";
const files = ["/", "/main.js", "/style.css", "/icon.svg"];
/** How long a poor connection may hold up the page, in milliseconds. */
const patience = 2000;

self.addEventListener("install", (event) => {
  event.waitUntil(caches.open(cacheName).then((cache) => cache.addAll(files)));
  void self.skipWaiting();
});

self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (origin === location.origin && event.request.method === "GET" && files.includes(pathname)) {
    event.respondWith(fetchOrRecall(pathname));
  }
});

/** The network comes first, so that a change to the app shows at the next reload. */
async function fetchOrRecall(path: string): Promise<Response> {
  const cache = await caches.open(cacheName);
  try {
    const response = await fetch(path, { signal: AbortSignal.timeout(patience) });
    if (response.ok) await cache.put(path, response);
  } catch {
    // The last copy will do.
  }
  return (await cache.match(path)) ?? fetch(path);
}

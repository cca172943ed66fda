// Options of lru-cache that several caches share.
import { longestTimer } from "@daybook/core";

/** Bounds the number of entries. Unlike `max`, it sets no memory aside for all of them at once. */
export function atMost(entries: number) {
  return { maxSize: entries, sizeCalculation: () => 1 };
}

/**
 * Frees an entry when its time is up, even if the cache is not used again. The clock is read at
 * each use, since an edge runtime may never run the timer that would refresh a remembered reading.
 */
export function expiringAfter(milliseconds: number) {
  // The cache takes whole numbers, and its timer is set for one millisecond more.
  const ttl = Math.min(Math.ceil(milliseconds), longestTimer - 1);
  return { ttl, ttlAutopurge: true, ttlResolution: 0, perf: Date };
}

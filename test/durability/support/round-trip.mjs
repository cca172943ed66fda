import { openDict } from "daybook";

/**
 * Stores each JSON text's value, alone and beside a rich value, which takes another encoding.
 * Returns the state as it is live, replayed from the log, and restored from a compacted log.
 */
export async function roundTrip(storage, texts) {
  const live = await openDict("values", { storage });
  for (const [name, text] of Object.entries(texts)) {
    live.set(["plain", name], JSON.parse(text));
    live.set(["rich", name], [JSON.parse(text), undefined]);
  }
  await live.close();
  const replayed = await openDict("values", { storage });
  await replayed.compact();
  await replayed.close();
  const restored = await openDict("values", { storage });
  await restored.close();
  return [live, replayed, restored].map((dict) => dict.get([]));
}

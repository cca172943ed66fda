// People typing into a Y.Text. The benchmark uses it too, so it imports nothing.

/** A function that makes one keystroke: mostly a letter, sometimes a backspace or a jump first. */
export function typist(text, random, { backspaces = 0.1, jumps = 0.02 } = {}) {
  let cursor = 0;
  return () => {
    cursor = random.chance(jumps) ? random.below(text.length + 1) : Math.min(cursor, text.length);
    if (cursor > 0 && random.chance(backspaces)) text.delete(--cursor, 1);
    else text.insert(cursor++, random.pick("etaoin shrdlu"));
  };
}

/** The bytes of a dict's whole state as JSON, for each byte of Yjs's own encoding of a document. */
export function sizeRatio(Y, state, ydoc) {
  return JSON.stringify(state).length / Y.encodeStateAsUpdate(ydoc).length;
}

/**
 * Makes keystrokes in an empty dict, and gives the largest `sizeRatio` from keystroke `from` on.
 * That is the one just before a compaction, where it is read from the dict's history.
 */
export async function peakRatio(Y, dict, { keystrokes, from, press }) {
  let entries = 0;
  let peak = 0;
  dict.on("change", () => entries++);
  for (let count = 1; count <= keystrokes; count++) {
    const before = entries;
    const ydoc = press(count);
    if (count % 1000 === 0) await dict.flush();
    if (count === keystrokes) peak = Math.max(peak, sizeRatio(Y, dict.get([]), ydoc));
    if (count < from || entries === before + 1) continue;
    peak = Math.max(peak, sizeRatio(Y, await dict.at(before + 1), ydoc));
  }
  return peak;
}

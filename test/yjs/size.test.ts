import { expect, it } from "vitest";
import * as Y from "yjs";
import { openTestDict } from "../support/dicts.mjs";
import { seededRandom } from "../support/random.mjs";
import { notePath, openNote } from "./notes.mjs";
import { peakRatio, sizeRatio, typist } from "./typing.mjs";

async function worstRatio(keystrokes, habits, { sessionLength = Infinity } = {}) {
  const dict = await openTestDict();
  const random = seededRandom(1);
  let note, type;
  function press(count) {
    if (!note || count % sessionLength === 0) {
      note?.stop();
      // An id that ends in 99 makes a binding wait longest before it compacts.
      const ydoc = Object.assign(new Y.Doc(), { clientID: 3_000_000_099 + count * 100 });
      note = openNote(dict, notePath, ydoc);
      type = typist(note.text, random, habits);
    }
    type();
    return note.ydoc;
  }
  return peakRatio(Y, dict, { keystrokes, from: 2000, press });
}

it("stays within three times Yjs's own encoding all through 100,000 keystrokes", async () => {
  expect(await worstRatio(100_000, {})).toBeLessThan(3);
});

it.each([
  ["only appends", { backspaces: 0, jumps: 0 }],
  ["deletes half of it again", { backspaces: 0.45 }],
  ["reloads after every few words", { jumps: 0.2 }, { sessionLength: 25 }],
])("does so for someone who %s", async (_, habits, options) => {
  expect(await worstRatio(5000, habits, options)).toBeLessThan(3);
});

it("shrinks with a deletion of most of the text", async () => {
  const dict = await openTestDict();
  const { text, ydoc } = openNote(dict);
  text.insert(0, "x".repeat(100_000));
  text.delete(1000, 99_000);
  expect(sizeRatio(Y, dict.get([]), ydoc)).toBeLessThan(3);
});

// Typing into a Yjs document that is bound to a dict.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { seededRandom } from "../../test/support/random.mjs";
import { peakRatio, typist } from "../../test/yjs/typing.mjs";
import { dictOpener, entryOf, importDaybook } from "../harness/daybook.mjs";

const keystrokes = 100_000;

/** The copy that `daybook/yjs` imports, and not this folder's. */
function importYjs() {
  const manifest = createRequire(entryOf("yjs")).resolve("yjs/package.json");
  return import(new URL("dist/yjs.mjs", pathToFileURL(manifest)).href);
}

async function start(folder) {
  const Y = await importYjs();
  const { bindYDoc } = await importDaybook("yjs");
  const open = await dictOpener("daybook");
  const dict = await open(folder);
  // An id that ends in 99 makes a binding wait longest before it compacts.
  const ydoc = Object.assign(new Y.Doc(), { clientID: 3_000_000_099 });
  bindYDoc(dict, "note", ydoc);
  async function check() {
    await dict.close();
    const reopened = new Y.Doc();
    bindYDoc(await open(folder), "note", reopened);
    assert.equal(reopened.getText().toString(), ydoc.getText().toString());
  }
  return { Y, dict, ydoc, check, type: typist(ydoc.getText(), seededRandom(1)) };
}

export const cases = [
  {
    name: "the state's peak over 100,000 keystrokes, for each byte of Yjs's own encoding",
    unit: "×",
    rounds: 1,
    chart: false,
    targets: [{ atMost: 3 }],
    contenders: {
      async daybook({ folder }) {
        const { Y, dict, ydoc, type, check } = await start(folder);
        const press = () => (type(), ydoc);
        const peak = await peakRatio(Y, dict, { keystrokes, from: 2000, press });
        await check();
        return peak;
      },
    },
  },
  {
    name: "a keystroke, of 100,000",
    unit: "µs",
    per: keystrokes,
    chart: false,
    contenders: {
      async daybook({ folder, time }) {
        const { dict, type, check } = await start(folder);
        await time(async () => {
          for (let count = 1; count <= keystrokes; count++) {
            type();
            if (count % 1000 === 0) await dict.flush();
          }
        });
        await check();
      },

      // It encodes each update, and stores nothing.
      async yjs({ time }) {
        const ydoc = new (await importYjs()).Doc();
        const type = typist(ydoc.getText(), seededRandom(1));
        let updates = 0;
        ydoc.on("update", () => updates++);
        await time(() => Array.from({ length: keystrokes }, type));
        assert.equal(updates, keystrokes);
      },
    },
  },
];

// Real editing histories, keystroke by keystroke. They need DAYBOOK_CORPUS.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { importDaybook } from "../harness/daybook.mjs";
import { saveDurably } from "../harness/files.mjs";

const traces = process.env.DAYBOOK_CORPUS && join(process.env.DAYBOOK_CORPUS, "traces");

function editingCase(file) {
  const load = () => {
    const { txns, endContent } = JSON.parse(gunzipSync(readFileSync(join(traces, file))));
    return { patches: txns.flatMap(({ patches }) => patches), endContent };
  };
  return {
    name: `${file.split(".")[0]}, written and reopened`,
    targets: [{ against: "yjs", times: 1 }],
    contenders: {
      async daybook({ folder, time }) {
        const { openDict } = await importDaybook();
        const { fileStorage } = await importDaybook("node");
        const { patches, endContent } = load();
        const open = () =>
          openDict("bench", { storage: fileStorage(folder), initial: { text: "" } });
        const text = await time(async () => {
          const dict = await open();
          for (const [start, count, inserted] of patches)
            dict.splice("text", start, count, inserted);
          await dict.close();
          return (await open()).get("text");
        });
        assert.equal(text, endContent);
      },

      // It saves only the final document, which is faster than saving each update.
      async yjs({ folder, time }) {
        const Y = await import("yjs");
        const { patches, endContent } = load();
        const saved = join(folder, "bench.yjs");
        const text = await time(() => {
          const [written, reopened] = [new Y.Doc(), new Y.Doc()];
          const shared = written.getText("text");
          for (const [start, count, inserted] of patches) {
            if (count > 0) shared.delete(start, count);
            if (inserted) shared.insert(start, inserted);
          }
          saveDurably(saved, Y.encodeStateAsUpdate(written));
          Y.applyUpdate(reopened, readFileSync(saved));
          return reopened.getText("text").toString();
        });
        assert.equal(text, endContent);
      },
    },
  };
}

export const cases = traces ? readdirSync(traces).sort().map(editingCase) : [];

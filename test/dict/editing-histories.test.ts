import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { openDict } from "daybook";
import { fileStorage } from "daybook/node";
import { expect, it } from "vitest";
import { corpus, describeWithCorpus } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";

describeWithCorpus("real editing histories", () => {
  it.each(["clownschool_flat", "sveltecomponent"])(
    "%s ends right live, replayed and compacted",
    async (name) => {
      const { txns, endContent } = JSON.parse(
        gunzipSync(readFileSync(join(corpus, "traces", `${name}.json.gz`))),
      );
      const storage = fileStorage(scratchFolder());
      const dict = await openDict(name, { storage, initial: { text: "" } });
      const patches = txns.flatMap((each) => each.patches);
      for (const patch of patches) dict.splice("text", ...patch);
      expect(dict.get("text")).toBe(endContent);
      expect(await dict.at(patches.length + 1)).toEqual({ text: endContent });
      await dict.compact();
      await dict.close();
      const reopened = await openDict(name, { storage });
      expect([reopened.get("text"), await reopened.history()]).toEqual([endContent, []]);
      await reopened.close();
    },
  );
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { httpSync, openDict } from "daybook";
import { fileStorage } from "daybook/node";
import { expect, it, onTestFinished } from "vitest";
import { corpus, describeWithCorpus } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { startBoard } from "../support/task-board.mjs";

describeWithCorpus("the real editing history sveltecomponent", () => {
  it("gives its final text live, after reopening, and on a second client", async () => {
    const file = join(corpus, "traces", "sveltecomponent.json.gz");
    const { txns, endContent } = JSON.parse(gunzipSync(readFileSync(file)));
    const patches = txns.flatMap((transaction) => transaction.patches);
    expect([patches.length, endContent.length]).toEqual([19_749, 18_451]);

    const server = await startBoard();
    async function openCopy(folder) {
      const sync = httpSync({ url: server.url });
      const dict = await openDict("document", { storage: fileStorage(folder), sync });
      onTestFinished(() => dict.close());
      return dict;
    }

    const folder = scratchFolder();
    const writer = await openCopy(folder);
    writer.set("text", "");
    for (const [index, [position, deleteCount, inserted]] of patches.entries()) {
      writer.splice("text", position, deleteCount, inserted);
      // Saves and pushes go on between keystrokes, so some are under way at the close.
      if (index % 1000 === 0) await writer.flush();
    }
    expect(writer.get("text")).toBe(endContent);
    await writer.close();

    const reopened = await openCopy(folder);
    expect(reopened.get("text")).toBe(endContent);
    await reopened.sync({ timeout: 60_000 });
    expect(reopened.get("text")).toBe(endContent);

    const reader = await openCopy(scratchFolder());
    await reader.sync({ timeout: 60_000 });
    expect(reader.get("text")).toBe(endContent);
  });
});

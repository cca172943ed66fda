import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { expect, it, onTestFinished } from "vitest";
import { launchProfile, openTab, servePage } from "../support/chromium.mjs";
import { describeWith } from "../support/requirements.mjs";
import { readSamples } from "../support/samples.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { startLine } from "../support/task-board.mjs";

const sample = readSamples("docs/yjs.md").find(({ code }) => code.includes("EditorView"));
const source = `${sample.code}
  globalThis.problems = [];
  dict.on("error", (error) => problems.push(error.message));
  dict.on("conflict", ({ reason }) => problems.push(reason));
  globalThis.dict = dict;`;

async function openEditor(profile, url) {
  const page = await openTab(profile, url);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.locator(".cm-content").click();
  return {
    page,
    async type(place, text) {
      await page.keyboard.press(`Control+${place}`);
      await page.keyboard.type(text);
    },
    lines: () => page.locator(".cm-line").allTextContents(),
    state: () => page.evaluate("dict.status.state"),
    problems: async () => [...errors, ...(await page.evaluate("problems"))],
  };
}

describeWith("chromium", "the manual's CodeMirror editor in two browsers", () => {
  it("merges typing, also what one typed offline before a restart", async () => {
    const server = createServer({ storage: memoryStorage() });
    onTestFinished(() => server.close());
    const { url } = await servePage({ source, fallback: (request) => server.fetch(request) });
    const line = await startLine(new URL(url).port);
    const laptopFolder = scratchFolder();
    const laptopProfile = await launchProfile(laptopFolder);
    const desktop = await openEditor(await launchProfile(), url);
    let laptop = await openEditor(laptopProfile, line.url);

    await desktop.type("End", "Minutes\n");
    await expect.poll(laptop.lines).toEqual(["Minutes", ""]);
    await Promise.all([desktop.type("Home", "Monday: "), laptop.type("End", "Present: Ada, Bob")]);
    const shared = ["Monday: Minutes", "Present: Ada, Bob"];
    await expect.poll(desktop.lines).toEqual(shared);
    await expect.poll(laptop.lines).toEqual(shared);

    // Each types enough to compact the updates that both have.
    const train = "Typed on the train, with no signal for the whole way there.";
    const desk = "Typed at the desk, while the other was out of anyone's reach.";
    line.cut();
    await Promise.all([laptop.type("End", `\n${train}??`), desktop.type("Home", `${desk}\n`)]);
    await laptop.page.keyboard.press("Backspace");
    await laptop.page.keyboard.press("Backspace");
    await expect.poll(laptop.state).toBe("offline");
    await expect.poll(desktop.state).toBe("synced");
    expect(await laptop.lines()).toEqual([...shared, train]);
    expect(await desktop.lines()).toEqual([desk, ...shared]);
    expect(await laptop.problems()).toEqual([]);
    await laptop.page.evaluate("dict.flush()");
    await laptopProfile.close();

    line.mend();
    const restarted = await launchProfile(laptopFolder);
    laptop = await openEditor(restarted, line.url);
    const tab = await openEditor(restarted, line.url);
    await expect.poll(tab.lines).toEqual([desk, ...shared, train]);
    await tab.type("End", "\nFrom a second tab.");
    for (const editor of [desktop, laptop, tab]) {
      await expect.poll(editor.lines).toEqual([desk, ...shared, train, "From a second tab."]);
      await expect.poll(editor.state).toBe("synced");
      expect(await editor.problems()).toEqual([]);
    }
  });
});

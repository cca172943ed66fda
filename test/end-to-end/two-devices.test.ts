import { expect, it } from "vitest";
import { launchProfile, openTab } from "../support/chromium.mjs";
import { startScript } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { boardOn, startBoard, starters, startLine } from "../support/task-board.mjs";

const { stop, drag, open, run } = starters;

async function openDevice(profileFolder, url) {
  const profile = await launchProfile(profileFolder);
  return { profile, ...boardOn(await openTab(profile, url)) };
}

describeWith("chromium", "the task board on two devices", () => {
  it("keeps offline edits through a restart, and merges them with the other's", async () => {
    const server = await startBoard();
    const line = await startLine(server.port);
    const laptopFolder = scratchFolder();
    const desktop = await openDevice(scratchFolder(), server.url);
    await expect.poll(desktop.status).toBe("Synced");
    let laptop = await openDevice(laptopFolder, line.url);
    await expect.poll(laptop.status).toBe("Synced");
    await laptop.page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));

    line.cut();
    await expect.poll(laptop.status).toBe("Offline");
    await laptop.add("Written on the train");
    await laptop.rename(drag, "Renamed on the train");
    await laptop.move(open, "Done");
    // The deletion shifts every index that the laptop's writes went through.
    await desktop.remove(stop);
    await desktop.move(drag, "Doing");
    await desktop.add("Written at the desk");
    await expect.poll(desktop.status).toBe("Synced");
    await expect.poll(laptop.status).toBe("Offline · 3 changes waiting");

    // The slider counts saved entries: the first, and the three edits.
    await expect.poll(() => laptop.page.locator("#history").getAttribute("max")).toBe("3");
    await laptop.profile.close();
    laptop = await openDevice(laptopFolder, line.url);
    await expect.poll(laptop.status).toBe("Offline · 3 changes waiting");
    expect(await laptop.read()).toEqual([
      [stop, "Renamed on the train", "Written on the train"],
      [],
      [open, run],
    ]);

    line.mend();
    const merged = [
      ["Written at the desk", "Written on the train"],
      ["Renamed on the train"],
      [open, run],
    ];
    await expect.poll(laptop.status).toBe("Synced");
    expect(await laptop.read()).toEqual(merged);
    await expect.poll(desktop.read).toEqual(merged);

    const script = startScript(`
      import { httpSync, memoryStorage, openDict } from "daybook";
      const sync = httpSync({ url: ${JSON.stringify(server.url)} });
      const dict = await openDict("task-board", { storage: memoryStorage(), sync, version: 2 });
      await dict.sync({ timeout: 60_000 });
      const tasks = dict.get("tasks");
      console.log(JSON.stringify(tasks.map((task) => [task.title, task.column, task.dates.added instanceof Date])));
      await dict.close();
    `);
    const { code, stdout, stderr } = await script.ended;
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(JSON.parse(stdout)).toEqual([
      ["Renamed on the train", "doing", true],
      [open, "done", true],
      [run, "done", true],
      ["Written at the desk", "todo", true],
      ["Written on the train", "todo", true],
    ]);
  });
});

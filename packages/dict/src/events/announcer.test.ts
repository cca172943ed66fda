import { expect, it, vi } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";

it("keeps a listener's throw from the write and from the other listeners", async () => {
  const dict = await openTestDict();
  const fault = new Error("broken");
  const [later, onError] = [vi.fn(), vi.fn()];
  dict.on("error", onError);
  dict.on("change", () => {
    throw fault;
  });
  dict.on("change", later);
  dict.set("a", 1);
  expect(later.mock.calls).toEqual([[{ origin: "local", paths: [["a"]] }]]);
  expect(onError.mock.calls).toEqual([[fault]]);
});

it("prints what an error listener throws, and removes a listener from one event only", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  const dict = await openTestDict();
  const fault = new Error("broken");
  const listener = vi.fn(() => {
    throw fault;
  });
  dict.on("change", listener);
  dict.on("error", listener);
  dict.set("a", 1);
  expect(listener).toHaveBeenCalledTimes(2);
  expect(printed.mock.calls).toEqual([["Daybook:", fault]]);

  dict.off("error", listener);
  dict.set("a", 2);
  expect(listener).toHaveBeenCalledTimes(3);
  dict.off("change", listener);
  dict.set("a", 3);
  expect(listener).toHaveBeenCalledTimes(3);
  printed.mockRestore();
});

import { servePage } from "../../support/chromium.mjs";

const source = `
  import * as daybook from "daybook";
  import * as ledger from "./test/durability/support/ledger.mjs";
  Object.assign(globalThis, daybook, ledger);
  globalThis.failure = (promise) => promise.then(() => "none", (error) => error.name + ": " + error.message);
  globalThis.errors = [];
  globalThis.openHere = async (driver, options) => {
    globalThis.dict = await daybook.openDict("test", { storage: daybook[driver](), ...options });
    dict.on("error", (error) => errors.push(error.name));
    return dict.get([]);
  };
  if (typeof document === "undefined") {
    onmessage = async ({ data: count }) => {
      await openHere("indexedDbStorage");
      while (ledger.advance(dict, "worker") < count) await dict.flush();
      await dict.flush();
      postMessage("done");
    };
  }`;

/**
 * A page with the package and the ledger as globals. `openHere(driver)` opens `dict`, whose errors
 * gather in `errors`. As a worker, the script writes as many transactions as it is asked to.
 */
export const serveDictSite = (fallback) => servePage({ source, fallback });

/** Opens the page's dict, and resolves with its state. */
export const openIn = (page, driver = "indexedDbStorage") =>
  page.evaluate((driver) => globalThis.openHere(driver), driver);

export const stateIn = (page) => page.evaluate(() => globalThis.dict.get([]));

export async function reopenIn(page, driver) {
  await page.reload();
  return openIn(page, driver);
}

/* global daybook, log */
import { expect, test } from "vitest";
import { freePort } from "../support/http.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";
import { startSite } from "./site.mjs";

describeWith("chromium", "breadcrumbs", () => {
  const browser = shareBrowser();

  async function openPage({ options, ...content } = {}) {
    const site = await startSite(content);
    const page = await browser.openTab(site.url);
    await page.evaluate((given) => void daybook.captureBreadcrumbs(given), options);
    /** What an error that is logged at this moment takes to the server. */
    async function trail() {
      await page.evaluate(() => (log.error("failed"), daybook.flush()));
      const { breadcrumbs = [] } = site.records.at(-1).tags;
      return breadcrumbs.map(({ category, message }) => `${category}: ${message}`);
    }
    return { ...site, page, trail };
  }

  test("name what was clicked, and nothing that a person typed", async () => {
    const { page, trail, records } = await openPage({
      body: `
        <button id="pay" onclick="event.stopPropagation()"><b>Pay</b>
          now</button>
        <input name="email"><textarea class="note wide tall"></textarea>
        <div contenteditable role="button" data-testid="editor">draft</div>
        <p data-private><button class="account">s3cret</button></p>
        <a href="/reset?code=s3cret" onclick="return false">s3cret</a>
        <a id="mail" href="mailto:s3cret@example.com" onclick="return false">Write</a>
        <span>s3cret</span><div id="host"></div>`,
    });
    for (const field of ["input", "textarea", "[contenteditable]"]) {
      await page.fill(field, "s3cret");
    }
    await page.$eval("#host", (host) => {
      host.attachShadow({ mode: "open" }).innerHTML = "<button name=inner>Inside</button>";
    });
    const targets = "b,input,textarea,[contenteditable],.account,a,#mail,span,[name=inner]";
    for (const target of targets.split(",")) await page.dispatchEvent(target, "click");

    expect(await trail()).toEqual([
      'click: button#pay "Pay now"',
      "click: input[name=email]",
      "click: textarea.note.wide",
      "click: div[data-testid=editor]",
      "click: button.account",
      "click: a to /reset",
      "click: a#mail to mailto:",
      "click: span",
      'click: button[name=inner] "Inside"',
    ]);
    expect(JSON.stringify(records)).not.toContain("s3cret");
  });

  test("follow paths and routes, and leave out queries and other fragments", async () => {
    const { page, trail, records, url } = await openPage();
    await page.evaluate(async () => {
      history.pushState({}, "", "/search?q=s3cret");
      history.replaceState({}, "", "/search?q=s3cret2#access_token=s3cret");
      location.hash = "#/orders/7?code=s3cret";
      await new Promise((resolve) => addEventListener("hashchange", resolve));
    });
    expect(await trail()).toEqual([
      "navigation: / → /search",
      "navigation: /search → /search#/orders/7",
    ]);
    expect(records[0].page).toBe(`${url}/search#/orders/7`);

    await page.evaluate(() => history.replaceState({}, "", "/#access_token=s3cret"));
    await trail();
    expect(records[1].page).toBe(`${url}/`);
    expect(JSON.stringify(records)).not.toContain("s3cret");
  });

  test("give each request's outcome, and no query or body", async () => {
    const { page, trail, records } = await openPage({ files: { "/orders": "s3cret" } });
    const closed = `http://127.0.0.1:${await freePort()}`;
    await page.evaluate(async (nowhere) => {
      await fetch("/orders?q=s3cret", { method: "post", body: "s3cret" });
      await fetch(new Request("/missing", { method: "PUT" }));
      await fetch(new URL("/down?q=s3cret", nowhere)).catch(() => {});
      await fetch("/orders", { signal: AbortSignal.abort() }).catch(() => {});
      const xhr = new XMLHttpRequest();
      for (const address of ["orders?q=s3cret", nowhere]) {
        xhr.open("get", address);
        xhr.send();
        await new Promise((resolve) => (xhr.onloadend = resolve));
      }
    }, closed);
    expect(await trail()).toEqual([
      "fetch: POST /orders 200",
      "fetch: PUT /missing 404",
      `fetch: GET ${closed}/down failed`,
      "fetch: GET /orders aborted",
      "xhr: GET /orders 200",
      `xhr: GET ${closed}/ failed`,
    ]);
    expect(JSON.stringify(records)).not.toContain("s3cret");
  });

  test("hold the reply's request id, if the page may read it, and change no request", async () => {
    const asked = [];
    const reply = (headers) => (request) => {
      asked.push([request.method, request.headers.get("x-request-id")]);
      const all = { "x-request-id": "r-7", "access-control-allow-origin": "*", ...headers };
      return new Response("", { headers: all });
    };
    const exposed = reply({ "access-control-expose-headers": "x-request-id" });
    const other = await startSite({ files: { "/exposed": exposed, "/hidden": reply() } });
    const { page, trail, records } = await openPage({ files: { "/own": reply() } });
    const printed = [];
    page.on("console", (message) => printed.push(message.text()));
    await page.evaluate(async (origin) => {
      for (const address of ["/own", `${origin}/exposed`, `${origin}/hidden`]) {
        await fetch(address);
        const xhr = new XMLHttpRequest();
        xhr.open("GET", address);
        xhr.send();
        await new Promise((resolve) => (xhr.onload = resolve));
      }
    }, other.url);
    await trail();
    const ids = records[0].tags.breadcrumbs.map(({ requestId }) => requestId);
    expect(ids).toEqual(["r-7", "r-7", "r-7", "r-7", undefined, undefined]);
    expect(asked).toEqual(Array(6).fill(["GET", null]));
    expect(printed).toEqual([]);
  });

  test("have an XHR by the time that a handler which was set before `open` acts", async () => {
    const { page, records } = await openPage();
    const content = `
      daybook.captureErrors(log);
      const steps = [
        () => JSON.parse("{"),
        () => console.log("printed"),
        () => xhr.abort(),
        () => send(),
        () => log.error("gave up"),
      ];
      const xhr = new XMLHttpRequest();
      let count = 0;
      const send = () => (xhr.open("POST", "/" + count++), xhr.send());
      xhr.onreadystatechange = () => {
        if (xhr.readyState !== 4) return;
        if (count < 4) setTimeout(send);
        steps[count - 1]();
      };
      send();`;
    await page.addScriptTag({ content });
    await expect.poll(() => records.length).toBe(2);
    const posts = [0, 1, 2, 3, 4].map((path) => `POST /${path} 404`);
    expect(records.map(({ tags }) => tags.breadcrumbs.map(({ message }) => message))).toEqual([
      [posts[0]],
      posts.toSpliced(2, 0, "printed"),
    ]);
  });

  test("never show Daybook's own requests or output", async () => {
    const { page, trail, requested } = await openPage();
    await page.evaluate(async () => {
      const ownFetch = (url, init) => fetch(`${url}?mine`, init);
      log.addHandler(daybook.consoleHandler());
      log.addHandler(
        daybook.webhookHandler({ url: "/logs", fetch: ownFetch, body: () => ({ records: [] }) }),
      );
      log.info("sent");
      const dict = await daybook.openDict("a", { sync: daybook.httpSync({ url: "/" }) });
      await new Promise((resolve) => dict.on("status", ({ error }) => error && resolve()));
      await dict.close();
      await daybook.flush();
      await fetch("/theirs");
    });
    expect(requested).toEqual(expect.arrayContaining(["/logs", expect.stringMatching(/^.dicts/)]));
    expect(await trail()).toEqual(["fetch: GET /theirs 404"]);
  });

  test("keep the latest 20, cut short, and travel only with an error", async () => {
    const { page, trail, records } = await openPage();
    await page.evaluate(() => {
      for (let count = 0; count < 30; count++) console.log("step %d", count, { card: "s3cret" });
      console.warn("could not load /user?id=s3cret", "x".repeat(5000));
      log.warn("no error");
    });
    const steps = await trail();
    expect(steps).toHaveLength(20);
    expect(steps[0]).toBe("console: step 11");
    expect(steps[19]).toMatch(/^console: could not load \/user x{100,180}…/);
    expect(records[0].tags).not.toHaveProperty("breadcrumbs");
    expect(JSON.stringify(records)).not.toContain("s3cret");
  });

  test("are scrubbed before they are cut, as the page's address is", async () => {
    const { page, records } = await openPage();
    await page.evaluate(async () => {
      const handler = daybook.collectorHandler({ url: "/logs", scrub: ["emails"] });
      daybook.configure({ handlers: [handler] });
      history.pushState({}, "", "/users/s3cret@example.com");
      console.log("x".repeat(188), "s3cret@example.com");
      log.error("failed");
      await daybook.flush();
    });
    expect(records[0].page).toMatch(/\/users\/\[redacted\]$/);
    expect(records[0].tags.breadcrumbs).toHaveLength(2);
    expect(JSON.stringify(records)).not.toContain("s3cret");
  });

  test("can be turned off by kind, and a second call replaces the first", async () => {
    const { page, trail } = await openPage({ body: "<button>Pay</button>" });
    await page.evaluate(async () => {
      const off = { labels: false, navigation: false, requests: false, console: false };
      daybook.captureBreadcrumbs(off);
      document.querySelector("button").click();
      history.pushState({}, "", "/next");
      console.log("printed");
      await fetch("/theirs");
    });
    expect(await trail()).toEqual(["click: button"]);
  });

  test("leave patched functions behaving as before, and put them back", async () => {
    const site = await startSite({ files: { "/text": "reply" } });
    const page = await browser.openTab(site.url);
    const { plain, patched, wasPatched, isRestored } = await page.evaluate(async () => {
      const functions = () => [
        fetch,
        history.pushState,
        XMLHttpRequest.prototype.open,
        console.log,
      ];
      const failure = (error) => `${error.name}: ${error.message}`;
      const attempt = (call) => {
        try {
          return call();
        } catch (error) {
          return failure(error);
        }
      };
      const observe = async () => [
        functions().map(({ name, length }) => [name, length]),
        await (await fetch("/text")).text(),
        await fetch().catch(failure),
        await fetch("http://[").catch(failure),
        attempt(() => history.pushState({}, "", "http://localhost:1/")),
        attempt(() => new XMLHttpRequest().open("bad method", "/")),
        await new Promise((resolve) => {
          onunhandledrejection = ({ reason }) => resolve(reason.name);
          // The browser tells only of the rejections of a script of the page's own.
          const text = 'fetch("/text", { signal: AbortSignal.abort() })';
          document.head.append(Object.assign(document.createElement("script"), { text }));
        }),
      ];
      const originals = functions();
      const areOriginal = () => functions().map((each, index) => each === originals[index]);
      const result = { plain: await observe() };
      const stop = daybook.captureBreadcrumbs();
      result.patched = await observe();
      result.wasPatched = !areOriginal().includes(true);
      stop();
      return { ...result, isRestored: !areOriginal().includes(false) };
    });
    expect(patched).toEqual(plain);
    expect({ wasPatched, isRestored }).toEqual({ wasPatched: true, isRestored: true });
  });

  test("leave another library's later patch in place when they stop", async () => {
    const { page, trail } = await openPage();
    const seen = await page.evaluate(async () => {
      const stop = daybook.captureBreadcrumbs();
      const [inner, addresses] = [fetch, []];
      globalThis.fetch = (address, init) => (addresses.push(address), inner(address, init));
      stop();
      return [(await fetch("/theirs")).status, ...addresses];
    });
    expect(seen).toEqual([404, "/theirs"]);
    expect(await trail()).toEqual([]);
  });
});

// Rewrites fixtures/recorded.json with what Chromium, Firefox and WebKitGTK make of the shop's
// faults, in one build by Vite and a later one by esbuild. It needs the runtime matrix's browsers:
//   npx vitest run --config test/errors/recording/vitest.config.mjs
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { expect, test } from "vitest";
import { openInFirefox } from "../../runtimes/firefox.mjs";
import { openInWebKit } from "../../runtimes/webkit.mjs";
import { launchProfile, openTab } from "../../support/chromium.mjs";
import { listen } from "../../support/http.mjs";
import { buildShop, pageOf, shopFolder } from "../build-shop.mjs";

async function buildWithVite() {
  const { output } = await build({
    root: join(shopFolder, ".."),
    configFile: false,
    logLevel: "silent",
    build: {
      write: false,
      sourcemap: true,
      rollupOptions: { input: join(shopFolder, "report.js") },
    },
  });
  return Object.fromEntries(output.map(({ fileName, code, source }) => [fileName, code ?? source]));
}

test("records the stacks", async () => {
  const builds = {
    "1.0.0": await buildWithVite(),
    "1.1.0": await buildShop("report.js", { isLater: true }),
  };
  const browsers = {
    chromium: async (url) => openTab(await launchProfile(), url),
    firefox: openInFirefox,
    webkit: openInWebKit,
  };
  const visits = [];
  for (const [release, files] of Object.entries(builds)) {
    for (const [browser, open] of Object.entries(browsers)) {
      let report;
      const { url } = await listen(async (request, response) => {
        if (request.url === "/unreachable") return request.socket.destroy();
        if (request.url === "/report") report = String(Buffer.concat(await request.toArray()));
        const script = files[request.url.slice(1)];
        response.writeHead(200, { "content-type": script ? "text/javascript" : "text/html" });
        response.end(script ?? pageOf(files));
      });
      await open(url);
      await expect.poll(() => report, { timeout: 90_000 }).toBeDefined();
      const visit = JSON.parse(report.replaceAll(url, "https://shop.example"));
      visits.push({ browser, release, ...visit });
    }
  }
  const maps = Object.values(builds)
    .flatMap(Object.entries)
    .filter(([name]) => name.endsWith(".map"));
  const text = JSON.stringify({ visits, maps: Object.fromEntries(maps) }, null, 2);
  writeFileSync(new URL("../fixtures/recorded.json", import.meta.url), `${text}\n`);
});

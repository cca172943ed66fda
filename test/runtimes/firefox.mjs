import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { listen } from "../support/http.mjs";
import { startProcess } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

/** Opens a page in a headless Firefox with a new profile. The page must report for itself. */
export async function openInFirefox(url) {
  // Firefox's own calls home end at this proxy. Loopback addresses never go through one.
  const deadEnd = await listen((_request, response) => response.writeHead(403).end());
  const preferences = {
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": deadEnd.port,
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": deadEnd.port,
    "network.proxy.allow_bypass": false,
    "network.proxy.failover_direct": false,
    "network.dns.disabled": true,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "datareporting.policy.dataSubmissionEnabled": false,
    "datareporting.healthreport.uploadEnabled": false,
    "browser.aboutwelcome.enabled": false,
  };
  const profile = scratchFolder();
  const lines = Object.entries(preferences).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
  );
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const parameters = ["--headless", "--no-remote", "--profile", profile, url];
  const env = { HOME: profile, MOZ_CRASHREPORTER_DISABLE: "1" };
  const { child, ended } = startProcess(findProgram("firefox"), parameters, {
    env,
    detached: true,
  });
  // The whole group, since its content processes would go on writing to the profile.
  onTestFinished(async () => {
    if (child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    await ended;
  });
}

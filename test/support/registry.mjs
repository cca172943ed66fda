import { execSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { root } from "../../scripts/project.mjs";

/**
 * A registry on loopback that holds the packages in the project's lock, so that npm resolves and
 * installs for real with no network. The tarballs come from npm's cache, where `npm ci` has left
 * them. `--offline` will not do, since that cache lacks the listings that a new project asks for.
 */
export async function startRegistry() {
  const cache = execSync("npm config get cache", { encoding: "utf8" }).trim();
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const locked = Object.entries(packages)
    .filter(([, { integrity }]) => integrity)
    .map(([path, entry]) => ({ name: path.split("node_modules/").at(-1), ...entry }));

  function readListing(name) {
    const versions = locked
      .filter((entry) => entry.name === name)
      .map(({ integrity, ...manifest }) => {
        const tarball = `${url}/${name}/-/${manifest.version}.tgz`;
        return [manifest.version, { ...manifest, dist: { integrity, tarball } }];
      });
    return versions.length > 0 && JSON.stringify({ name, versions: Object.fromEntries(versions) });
  }

  function readTarball(name, file) {
    const entry = locked.find((entry) => entry.name === name && `${entry.version}.tgz` === file);
    if (!entry) return false;
    // The cache files each tarball under its hash.
    const [algorithm, digest] = entry.integrity.split("-");
    const parts = /(..)(..)(.*)/.exec(Buffer.from(digest, "base64").toString("hex")).slice(1);
    const path = join(cache, "_cacache", "content-v2", algorithm, ...parts);
    return existsSync(path) && readFileSync(path);
  }

  const server = createServer((request, response) => {
    const [name, file] = decodeURIComponent(request.url.slice(1)).split("/-/");
    const body = file ? readTarball(name, file) : readListing(name);
    const error = "It is not in the lock, or not in npm's cache. Run `npm ci` and try again.";
    response
      .writeHead(body ? 200 : 404, { "cache-control": "no-store" })
      .end(body || JSON.stringify({ error }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;

  return {
    /** The environment that points npm here, and with it the npm that builds a git dependency. */
    env: {
      npm_config_registry: url,
      npm_config_noproxy: "127.0.0.1",
      npm_config_audit: "false",
      npm_config_fund: "false",
      npm_config_update_notifier: "false",
    },
    close: () => void server.close().closeAllConnections(),
  };
}

// Puts the package in an empty folder the way a user does, with no network.
import { execFile } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { root } from "../../scripts/project.mjs";

/** npm takes packages from its cache alone, where `npm ci` has left them. */
export const offline = {
  npm_config_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
};

/** Runs a command to its end, and gives its output. It rejects, with the output, if that fails. */
export async function execute(cwd, command, ...parameters) {
  const env = { ...process.env, ...offline, NO_COLOR: "1", FORCE_COLOR: undefined };
  const { stdout } = await promisify(execFile)(command, parameters, { cwd, env }).catch((error) => {
    const hint = /ENOTCACHED/.test(error.stderr) ? "Run `npm ci` to fill npm's cache.\n" : "";
    throw new Error(`${hint}${error.message}\n${error.stdout}`, { cause: error });
  });
  return stdout;
}

/** Makes `folder` a repository of the checkout's files as they are now, committed or not. */
export async function copyCheckout(folder) {
  const listing = await execute(root, "git", "ls-files", "-z", "-co", "--exclude-standard");
  for (const file of listing.split("\0")) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(folder, file));
  }
  const settings = ["user.name=Test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  const git = (...parameters) =>
    execute(folder, "git", ...settings.flatMap((setting) => ["-c", setting]), ...parameters);
  await git("init", "--quiet");
  await git("add", "--all");
  await git("commit", "--quiet", "--no-verify", "--message", "Copy the checkout");
  return folder;
}

/** Packs the built package into `folder`, and gives the tarball's path and its list of files. */
export async function pack(folder) {
  const options = ["--json", "--ignore-scripts", "--pack-destination", folder];
  const [{ filename, files }] = JSON.parse(await execute(root, "npm", "pack", ...options));
  return { tarball: join(folder, filename), files: files.map(({ path }) => path) };
}

/** Runs `npm install` for a tarball or a git URL, and any packages that the checkout has too. */
export async function install(folder, specifier, ...others) {
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const versionOf = (name) => packages[`node_modules/${name}`].version;
  // The cache holds the locked versions, which need not be the newest in their ranges.
  const overrides = Object.fromEntries(
    Object.keys(packages).flatMap((path) => {
      const name = /^node_modules\/((?:@[^/]+\/)?[^/]+)$/.exec(path)?.[1];
      return name && !packages[path].link ? [[name, versionOf(name)]] : [];
    }),
  );
  const dependencies = Object.fromEntries(others.map((name) => [name, versionOf(name)]));
  const manifest = { private: true, type: "module", dependencies, overrides };
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  await execute(folder, "npm", "install", specifier);
}

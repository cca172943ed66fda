// The other Node versions of the matrix. Node's makers publish no build on npm, so each comes from
// conda-forge, or from a setting.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/project.mjs";

// 20.19 is the oldest line that Daybook supports.
export const oldestNode = { version: "20.19.3", setting: "DAYBOOK_OLDEST_NODE" };
export const currentNode = { version: "26.10.0", setting: "DAYBOOK_CURRENT_NODE" };

const folderOf = (version) => join(root, "test/runtimes/node_modules/.node", version);

export function nodePath({ version, setting }) {
  return process.env[setting] || join(folderOf(version), "bin/node");
}

/** Installs the Node if it is missing. Gives what is wrong, if it still is. */
export function provideNode(node) {
  const { version, setting } = node;
  const path = nodePath(node);
  if (existsSync(path)) return undefined;
  if (process.env[setting]) return `${setting} names ${path}, which does not exist.`;

  console.error(`Installing Node ${version}…`);
  const source = ["--override-channels", "--channel", "conda-forge", `nodejs=${version}`];
  const parameters = ["create", "--yes", "--quiet", "--prefix", folderOf(version), ...source];
  const { error, status } = spawnSync("micromamba", parameters, { stdio: "inherit" });
  if (status === 0) return undefined;
  const cause = error?.code === "ENOENT" ? "micromamba is not on PATH" : "micromamba failed";
  return `Node ${version} is missing, and ${cause}. Set ${setting} to the path of such a Node.`;
}

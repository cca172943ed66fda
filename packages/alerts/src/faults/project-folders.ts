// Frameworks give many files one name, such as `page.tsx`, so only their folders tell them apart.
// But the start of a path says where the app was built or deployed, which differs between builds.

const routingRoot = /^(app|pages|routes)$/;
const absolutePath = /^([/\\]|[a-z]+:)/i;
/** A date, a hash or a release's number, but not `v2` or `oauth2`. */
const buildName = /\d\D*\d/;

/** The folders of a file's URL or path that belong to the project, and so are in every build. */
export function projectFolders(file: string): string[] {
  const [path = ""] = file.split(/[?#]/, 1);
  const folders = path.split(/[/\\]/).slice(0, -1);
  const root = folders.includes("src")
    ? folders.lastIndexOf("src")
    : folders.findLastIndex((folder) => routingRoot.test(folder));
  if (root < 0 && absolutePath.test(path)) return [];
  return folders.slice(root + 1).filter((folder) => !buildName.test(folder));
}

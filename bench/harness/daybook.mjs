/** An entry point of the built package, such as `"node"`. This folder is a package of its own. */
export function importDaybook(entry = "index") {
  return import(new URL(`../../dist/node/${entry}.js`, import.meta.url).href);
}

import { fileURLToPath } from "node:url";

export default {
  // Daybook's server reads these maps, to show the original line in an alert.
  productionBrowserSourceMaps: true,
  // Only because this example links to the package two folders up. An app leaves it out.
  turbopack: { root: fileURLToPath(new URL("../..", import.meta.url)) },
};

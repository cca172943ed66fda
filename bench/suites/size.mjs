// Browser bundles, minified and gzipped, dependencies included.
import { bundle, bundles } from "../../scripts/bundles.mjs";

export const cases = bundles.map(({ imports, ceiling }) => ({
  name: `Browser bundle of ${imports.join(", ")}`,
  unit: "KB",
  rounds: 1,
  chart: false,
  targets: [{ atMost: ceiling }],
  contenders: { daybook: async () => (await bundle(imports)).kilobytes },
}));

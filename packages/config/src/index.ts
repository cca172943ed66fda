export { applyConfig } from "./apply-config.js";
export { ConfigError, describeProblem, type ConfigProblem } from "./config-error.js";
export { explainConfig, type Explanation } from "./explain.js";
export { describeUnknown } from "./nearest-name.js";
export type { ConfigOptions } from "./options.js";
export {
  registerAuthenticator,
  registerHandler,
  registerTransform,
  type FactoryContext,
} from "./registry.js";

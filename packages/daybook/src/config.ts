export {
  applyConfig,
  ConfigError,
  registerAuthenticator,
  registerHandler,
  registerTransform,
} from "@daybook/config";
export type { ConfigOptions, ConfigProblem, FactoryContext } from "@daybook/config";

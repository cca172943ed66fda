export { applyConfig, ConfigError, registerAuthenticator, registerHandler } from "@daybook/config";
export type { ConfigOptions, ConfigProblem, FactoryContext } from "@daybook/config";

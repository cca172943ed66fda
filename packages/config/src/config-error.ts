export type KeyPath = readonly PropertyKey[];

/** One fault in a configuration. It has a line and column if the configuration was text. */
export interface ConfigProblem {
  readonly message: string;
  /** The keys that lead to it, such as `stores.audit.level`. */
  readonly path: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** A configuration that was refused. Its message lists every problem found, one a line. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";

  constructor(
    readonly problems: readonly ConfigProblem[],
    options?: ErrorOptions,
  ) {
    super(problems.map(describeProblem).join("\n"), options);
  }
}

export function describeProblem({ message, path, file, line, column }: ConfigProblem): string {
  const place =
    line === undefined
      ? file
      : file
        ? `${file}:${line}:${column}`
        : `line ${line}, column ${column}`;
  return [place, path, message].filter(Boolean).join(": ");
}

export function describePath(path: KeyPath): string {
  const steps = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`));
  return steps.join("").replace(/^\./, "");
}

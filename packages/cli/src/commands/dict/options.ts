export interface DictCommandOptions {
  readonly dir: string;
  readonly redis?: readonly string[];
  readonly json?: boolean;
  readonly at?: Date | number;
  readonly since?: Date;
  readonly until?: Date;
  readonly limit?: number;
}

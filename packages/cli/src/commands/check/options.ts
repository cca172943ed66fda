export interface CheckOptions {
  readonly import?: readonly string[];
  readonly storage?: readonly string[];
  readonly json?: boolean;
}

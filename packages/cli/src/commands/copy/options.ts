export interface CopyOptions {
  readonly json?: boolean;
}

export interface UploadOptions {
  readonly url: string;
  readonly app?: string;
  readonly release: string;
  readonly prefix?: string;
  readonly json?: boolean;
}

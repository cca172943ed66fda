/** A `Pool` from the package `pg`. */
export interface PostgresPool {
  connect(): Promise<unknown>;
  readonly totalCount: number;
}

export interface Result {
  readonly command: string;
  readonly rows: unknown[];
}

export interface Notification {
  readonly channel: string;
  readonly payload: string;
}

/** What the driver uses of a pool's client. */
export interface Client {
  query(query: string | { text: string; types: object }): Promise<Result | Result[]>;
  on(event: "error", listener: () => void): void;
  on(event: "notification", listener: (notification: Notification) => void): void;
  off(event: "error", listener: () => void): void;
  release(destroy?: boolean): void;
  unref(): void;
}

/** What the driver uses of a pool. */
export interface Pool extends PostgresPool {
  readonly options: { readonly password?: unknown };
  readonly ending: boolean;
  connect(): Promise<Client>;
  on(event: string, listener: (client: Client) => void): Pool;
  off(event: string, listener: () => void): Pool;
  emit(event: string, client: Client): void;
}

export const ignore = () => {};

/** A pool drops an idle client whose connection is lost, and then throws unless somebody listens. */
export function surviveErrors(pool: Pool): Pool {
  return pool.off("error", ignore).on("error", ignore);
}

/**
 * A small pool like the app's, for listening, polling and renewing leases. In the app's own, that
 * work would take a client for good, keep the process alive, and wait behind long queries.
 */
export function backgroundPool(pool: Pool, timeout: number): Pool {
  const background = new (pool.constructor as new (options: object) => Pool)({
    ...pool.options,
    // It is not enumerable.
    password: pool.options.password,
    min: 0,
    max: 3,
    allowExitOnIdle: true,
    idleTimeoutMillis: 3000,
    connectionTimeoutMillis: timeout,
  });
  // The app's listeners may choose a role or a schema.
  return surviveErrors(background).on("connect", (client) => pool.emit("connect", client));
}

import type { LogStorage } from "@daybook/core";
import { postgresStorage, type PostgresPool } from "../sql/postgres/index.js";
import { requireOptional } from "./optional-package.js";
import { encodingAdvice, parseServerUrl } from "./server-url.js";

/** What is used here of the package `pg`. */
interface Pg {
  Client: new (options: object) => Client;
  Pool: new (options: object) => Pool;
}

interface Client {
  readonly host: string;
  readonly port: number;
  readonly database: string;
  connect(done: (error?: Error) => void): void;
  end(): Promise<void>;
}

interface Pool extends PostgresPool {
  connect(): Promise<{
    query(query: object): Promise<{ rows: unknown[] }>;
    release(destroy: boolean): void;
  }>;
  end(): Promise<void>;
}

export interface OpenedPostgres {
  readonly storage: LogStorage;
  /** For people. It holds no password. */
  readonly description: string;
  /** The first row of a query's answer. */
  readonly ask: <Row>(query: string) => Promise<Row>;
  readonly close: () => void;
}

export const postgresUrlForm = `a URL such as postgres://user@localhost:5432/database. ${encodingAdvice}`;

export function isPostgresUrl(text: string): boolean {
  // Where the query names a socket, Postgres allows a user with no host.
  const withHost = text.replace(/^(\w+:\/\/[^/]*@)\/(?=.*[?&]host=)/, "$1host/");
  return !!parseServerUrl(withHost, ["postgres", "postgresql"]);
}

const patience = 10_000;

/** By pg's message or the SQLSTATE. The first that matches counts. */
const advice = [
  [/^28P01|password/, "Check the user, and the password in the URL or in PGPASSWORD."],
  [/^3D000/, "Create it with createdb, or name another at the end of the URL."],
  [/SSL|TLS|certificate|no encryption/, "Check sslmode and sslrootcert in the URL."],
  [/^28000/, "Check the user in the URL, and the server's pg_hba.conf."],
  [/^(E[A-Z_]+|undefined) /, "Check the host and the port, and that Postgres is running."],
] as const;

/**
 * A storage on a pool of its own, which connects at the first use and keeps no process alive while
 * idle. The URL has passed `isPostgresUrl`, and pg takes what it lacks from `PGPASSWORD` and the like.
 */
export function openPostgres(url: string): OpenedPostgres {
  const pg = requireOptional<Pg>("pg", "Postgres needs the pg package: npm install pg");
  const options = {
    connectionString: url,
    connectionTimeoutMillis: patience,
    allowExitOnIdle: true,
    keepAlive: true,
    fallback_application_name: "daybook",
  };
  const { host, port, database } = new pg.Client(options);
  const description = `Postgres at ${host}:${port}/${database}`;
  const pool = new pg.Pool({ ...options, Client: closingOnFailure(pg) });
  const connect = pool.connect.bind(pool);
  pool.connect = () => connect().catch(explain);

  /** The error stays the same object, since the driver goes by its other fields. */
  function explain(error: NodeJS.ErrnoException): never {
    const remedy = advice.find(([sign]) => sign.test(`${error.code} ${error.message}`))?.[1] ?? "";
    error.message = `Cannot use ${description}: ${error.message || error.code}. ${remedy}`.trim();
    throw error;
  }

  async function ask<Row>(text: string): Promise<Row> {
    const client = await pool.connect();
    try {
      return (await client.query({ text, query_timeout: patience }).catch(explain)).rows[0] as Row;
    } finally {
      client.release(true);
    }
  }

  return { storage: postgresStorage(pool), description, ask, close: () => void pool.end() };
}

/** Where pg itself gives up a login, as with no password, its socket would keep the process alive. */
function closingOnFailure(pg: Pg): Pg["Client"] {
  return class extends pg.Client {
    override connect(done: (error?: Error) => void): void {
      super.connect((error) => {
        if (error) void this.end();
        done(error);
      });
    }
  };
}

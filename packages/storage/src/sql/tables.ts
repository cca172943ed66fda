import { createHash } from "node:crypto";
import { checkName, checkVersion, formatVersion } from "../rules.js";
import type { Database, Rows, RunOptions } from "./database.js";
import { raw, sql, type Sql } from "./sql.js";

/** So many characters fit in an entry of an index, however they are escaped. */
export const keyLength = 200;

export interface LogAddress {
  readonly name: string;
  /** What the log's rows are found by: its name, or the start of a long one and a hash. */
  readonly key: string;
  /** 64 bits in hexadecimal, which stand for the log in locks and notifications. */
  readonly digest: string;
}

export function addressOf(name: string): LogAddress {
  checkName(name);
  const hash = createHash("sha256").update(name, "utf16le").digest("hex");
  const key = name.length > keyLength ? name.slice(0, keyLength) + hash : name;
  return { name, key, digest: hash.slice(0, 16) };
}

/** One storage's tables, which are made or checked before the first statement that needs them. */
export class Tables {
  readonly logs: Sql;
  readonly lines: Sql;
  readonly checkpoints: Sql;
  readonly leases: Sql;
  #ready?: Promise<void>;

  constructor(
    readonly database: Database,
    readonly prefix: string,
  ) {
    this.logs = this.#named("logs");
    this.lines = this.#named("lines");
    this.checkpoints = this.#named("checkpoints");
    this.leases = this.#named("leases");
  }

  async read<Row>(query: Sql, options?: RunOptions): Rows<Row> {
    await this.#whenReady();
    return this.database.read(query, options);
  }

  async write<Row>(statements: readonly Sql[], options?: RunOptions): Rows<Row> {
    await this.#whenReady();
    return this.database.write(statements, options);
  }

  describe(table: string): string {
    return `the ${this.database.name} table ${this.prefix}${table}`;
  }

  #named(table: string): Sql {
    return raw(`"${this.prefix}${table}"`);
  }

  #whenReady(): Promise<void> {
    return (this.#ready ??= this.#prepare().catch((error: unknown) => {
      this.#ready = undefined;
      throw error;
    }));
  }

  async #prepare(): Promise<void> {
    const { database } = this;
    const layout = this.#named("layout");
    // Even with IF NOT EXISTS, CREATE needs a right that the role may lack.
    const found = await database.read(database.findTable(`${this.prefix}layout`));
    if (found.length === 0) await database.write(this.#creation(layout), { repeatable: true });
    const [row] = await database.read<{ version: number }>(sql`SELECT version FROM ${layout}`);
    checkVersion(row?.version, `The ${database.name} table ${this.prefix}layout`);
  }

  #creation(layout: Sql): Sql[] {
    const { text, bytes } = this.database.types;
    return [
      ...this.database.lock([addressOf(this.prefix).digest]),
      sql`CREATE TABLE IF NOT EXISTS ${layout} (version integer PRIMARY KEY)`,
      sql`CREATE TABLE IF NOT EXISTS ${this.logs} (
        key ${text} NOT NULL PRIMARY KEY, name text NOT NULL, id text NOT NULL,
        start bigint NOT NULL, finish bigint NOT NULL, base text, saved text, saved_at bigint)`,
      sql`CREATE TABLE IF NOT EXISTS ${this.lines} (
        key ${text} NOT NULL, finish bigint NOT NULL, part integer NOT NULL,
        count integer NOT NULL, data ${bytes} NOT NULL, PRIMARY KEY (key, finish, part))`,
      sql`CREATE TABLE IF NOT EXISTS ${this.checkpoints} (
        key ${text} NOT NULL, token text NOT NULL, part integer NOT NULL,
        data ${bytes} NOT NULL, PRIMARY KEY (key, token, part))`,
      sql`CREATE TABLE IF NOT EXISTS ${this.leases} (
        key ${text} NOT NULL PRIMARY KEY, token text NOT NULL, expires bigint NOT NULL)`,
      sql`INSERT INTO ${layout} SELECT ${formatVersion} WHERE NOT EXISTS (SELECT 1 FROM ${layout})`,
    ];
  }
}

import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { query, startPostgres } from "../../../../../test/support/postgres.mjs";
import { describeWith } from "../../../../../test/support/requirements.mjs";
import { storageConformance } from "../../conformance/index.js";
import { postgresStorage } from "./index.js";

describeWith(["postgres", "pgbouncer"], "Postgres storage", () => {
  let postgres;
  beforeAll(async () => {
    // Each case makes new tables, and nothing here kills the server.
    postgres = await startPostgres({ settings: { fsync: "off" } });
  });
  afterAll(() => postgres?.stop());

  const pools = {
    directly: async () => postgres.pool(await postgres.createDatabase()),

    async "through PgBouncer"() {
      const { through } = await postgres.startPgBouncer();
      return postgres.pool(through(await postgres.createDatabase()));
    },

    async "in LATIN1 under SERIALIZABLE, on one client with the app's own parsers"() {
      const url = await postgres.createDatabase("TEMPLATE template0 ENCODING 'LATIN1'");
      const database = `ALTER DATABASE ${new URL(url).pathname.slice(1)}`;
      await query(
        url,
        `${database} SET default_transaction_isolation = serializable;
        ${database} SET bytea_output = escape; ${database} SET standard_conforming_strings = off`,
      );
      return postgres.pool(url, { max: 1, types: { getTypeParser: () => () => "the app's" } });
    },
  };

  describe.each(Object.entries(pools))("%s", (_, makePool) => {
    let pool;
    let count = 0;
    beforeAll(async () => {
      pool = await makePool();
    });
    const cases = storageConformance(() => postgresStorage(pool, { prefix: `case${++count}_` }));
    test.each(cases)("$name", ({ run }) => expect(run()).resolves.toBeUndefined());
  });
});

import { readFileSync } from "node:fs";
import { postgresStorage } from "daybook/postgres";
import { expect, onTestFinished, test } from "vitest";
import { query, startPostgres } from "../support/postgres.mjs";
import { describeWith } from "../support/requirements.mjs";
import { checkFirstLayout } from "./sql/layout-1.mjs";

describeWith("postgres", "Postgres storage", () => {
  test("tables of the first layout open", async () => {
    const postgres = await startPostgres({ onEnd: onTestFinished });
    const dump = readFileSync(new URL("fixtures/postgres-1.sql", import.meta.url), "utf8");
    await query(postgres.url, dump);
    const storage = postgresStorage(postgres.pool(postgres.url));
    await expect(checkFirstLayout(storage)).resolves.toBeUndefined();
  });
});

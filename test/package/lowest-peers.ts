// Shows that the suites which vitest.config.mjs runs again do get the lowest versions.
import pg from "pg/package.json";
import { version } from "react";
import redis from "redis/package.json";
import { expect, test } from "vitest";
import yjs from "yjs/package.json";
import { dependencies } from "../lowest/package.json";

test("the peers are at their lowest versions", () => {
  expect(version).toContain(dependencies.react);
  expect(pg.version).toBe(dependencies.pg);
  expect([redis.version, yjs.version]).toEqual([dependencies.redis, dependencies.yjs]);
});

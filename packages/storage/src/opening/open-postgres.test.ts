import { expect, test } from "vitest";
import { isPostgresUrl, openPostgres } from "./index.js";

// Opening connects to nothing.
test.each([
  ["postgres://ada:s3cret@db:6543/app", "db:6543/app"],
  ["postgresql://ada:s3c%2F%40ret@db:5432/app?sslmode=disable", "db:5432/app"],
  ["postgres://ada:s3c@r:et@[::1]:5432/app", "::1:5432/app"],
  ["postgres://db:5432/app?user=ada&password=s3cret", "db:5432/app"],
  ["postgres://ada:s3cret@/app?host=/run/postgresql&port=5432", "/run/postgresql:5432/app"],
])("%s is described without its password", (url, place) => {
  expect(isPostgresUrl(url)).toBe(true);
  expect(openPostgres(url).description).toBe(`Postgres at ${place}`);
});

test.each([
  "postgres://ada:12/s3cret@db/app",
  "postgres://ada:12?s3cret@db/app",
  "postgres://ada:12#s3cret@db/app",
  "postgres://ada:a@s3cret/b@db/app",
  "postgres://ada:s3cret%40db/app",
  "postgres://ada:s3cret/app",
  "postgres:/ada:s3cret@db/app",
  "postgres:///ada:s3cret@db/app",
  "postgres://db/app&password=s3cret",
  "postgres://db;password=s3cret",
  "postgres://db/app?user=ada;password=s3cret",
  "ada:s3cret@db/app",
  "host=db password=s3cret",
  "https://ada:s3cret@db/app",
])("%s, whose password could be shown, is no URL of Postgres", (url) => {
  expect(isPostgresUrl(url)).toBe(false);
});

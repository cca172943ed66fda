#!/usr/bin/env node
import { createRequire } from "node:module";
import { main } from "@daybook/cli";

const { version } = createRequire(import.meta.url)("daybook/package.json") as { version: string };

// Not awaited: a lazily loaded command may import this chunk, and would wait for it for ever.
void main(process.argv.slice(2), version);

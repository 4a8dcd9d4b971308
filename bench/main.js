// Usage: npm run bench [-- NAME...]
import { consolePages } from "./console.js";
import { ebtCycle } from "./ebt-cycle.js";
import { editsBatch } from "./edits-batch.js";
import { feeds } from "./feeds.js";
import { largeFile } from "./large-file.js";
import { postgresSizing } from "./postgres-sizing.js";
import { postgres } from "./postgres.js";
import { responder } from "./responder.js";

const benchmarks = {
  "large-file": largeFile,
  "ebt-cycle": ebtCycle,
  "edits-batch": editsBatch,
  responder,
  feeds,
  console: consolePages,
  postgres,
  "postgres-sizing": postgresSizing,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks);

for (const name of names) {
  if (!(name in benchmarks))
    throw new Error(`There is no benchmark ${name}. Use ${Object.keys(benchmarks).join(", ")}.`);
  console.log(`\n${name}`);
  await benchmarks[name]();
}

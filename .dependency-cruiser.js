// A folder imports only from the lines below its own. Folders on one line do not import each other.
// The files that lie directly in a folder with layers of its own are above all of those layers.
const LAYERS = {
  "src/": [
    "cli library",
    "tools",
    "server",
    "operations",
    "pipeline",
    "site",
    "exchanges",
    "contract",
    "config",
    "store",
    "crypto",
    "records",
    "system",
  ],
  "src/pipeline/": ["outbox collection", "intake", "runtime", "processing", "sftp-client cluster", "mailbox"],
  "src/pipeline/intake/": ["upload pull dispatch", "import", "claim", "scan"],
  "src/server/": ["sftp web", "auth"],
};

/** Each rule lists what is allowed, so a new folder cannot be imported until it has a place above. */
function layerRules([root, layers]) {
  const lines = layers.map((line) => line.split(" "));
  return lines.flatMap((line, index) =>
    line.map((folder) => ({
      name: "imports-only-lower-layers",
      severity: "error",
      from: { path: `^${root}${folder}/` },
      to: { path: `^${root}`, pathNot: `^${root}(${[folder, ...lines.slice(index + 1).flat()].join("|")})/` },
    })),
  );
}

export default {
  forbidden: [
    { name: "no-cycle", severity: "error", from: {}, to: { circular: true } },
    ...Object.entries(LAYERS).flatMap(layerRules),
    {
      name: "no-exchange-imports-another",
      severity: "error",
      from: { path: "^src/exchanges/([^/]+)/" },
      to: { path: "^src/exchanges/[^/]+/", pathNot: "^src/exchanges/$1/" },
    },
    {
      name: "pipeline-knows-no-exchange",
      severity: "error",
      from: { pathNot: "^src/(exchanges|tools|cli)/" },
      to: { path: "^src/exchanges/[^/]+/" },
    },
  ],
  // Imports of types count too, as do those that are made at run time.
  options: { tsPreCompilationDeps: true, includeOnly: "^src/" },
};

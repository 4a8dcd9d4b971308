export default {
  forbidden: [
    { name: "no-cycle", severity: "error", from: {}, to: { circular: true } },
    {
      name: "no-exchange-imports-another",
      severity: "error",
      from: { path: "^src/exchanges/([^/]+)/" },
      to: { path: "^src/exchanges/[^/]+/", pathNot: "^src/exchanges/$1/" },
    },
    {
      name: "pipeline-knows-no-exchange",
      severity: "error",
      from: { pathNot: "^src/(exchanges|bank|cli|demo|offline)/" },
      to: { path: "^src/exchanges/[^/]+/" },
    },
  ],
  // Imports of types count too, as do those that are made at run time.
  options: { tsPreCompilationDeps: true, includeOnly: "^src/" },
};

// The three ways for a format to give its `excerpts`. The readers are loaded only where a file has findings.
import type { TableSpec } from "../records/table/table.js";
import type { Format } from "../contract/exchange.js";

export function excerptsByLayout(name: string): Format["excerpts"] {
  return async (source, wanted) => {
    const { Layout } = await import("../records/layout/layout.js");
    return (await import("../records/excerpts.js")).layoutExcerpts(source, Layout.builtIn(name), wanted);
  };
}

export function excerptsOfTable(spec: TableSpec<string>): Format["excerpts"] {
  return async (source, wanted) => (await import("../records/excerpts.js")).tableExcerpts(source, spec, wanted);
}

export const excerptsOfXml: Format["excerpts"] = async (source, wanted) =>
  (await import("../records/excerpts.js")).xmlExcerpts(source, wanted);

import type { Layout } from "../records/layout.js";
import { fileSource } from "../system/bytes.js";
import { excerptsByLayout } from "./excerpts.js";
import { onlyFile, type Format } from "./exchange.js";

/** A format whose layout says all that is needed to check, convert and build it. `opening` matches its header. */
export function fixedWidthFormat(name: string, title: string, opening: RegExp, zone: string): Format {
  const layout = async (): Promise<Layout> => (await import("../records/layout.js")).Layout.builtIn(name);
  return {
    name,
    title,
    recognises: (text) => opening.test(text),
    async check({ files }, { limits, strict }) {
      const { checkAgainstLayout } = await import("../records/check-layout.js");
      return checkAgainstLayout(onlyFile(files), await layout(), { maxRecordBytes: limits.recordBytes, strict });
    },
    excerpts: excerptsByLayout(name),
    async convert({ files }, { limits, to }) {
      const { columnsOf, recordsToRows } = await import("../records/convert-layout.js");
      const compiled = await layout();
      const options = { maxRecordBytes: limits.recordBytes, forSpreadsheet: to === "csv" };
      return { columns: columnsOf(compiled), rows: recordsToRows(onlyFile(files), compiled, options) };
    },
    async build(path, { limits, ...options }) {
      const { rowsToFile } = await import("../records/build-layout.js");
      return {
        content: rowsToFile(await fileSource(path), await layout(), {
          ...options,
          now: options.now.setZone(zone),
          maxRecordBytes: limits.recordBytes,
        }),
      };
    },
  };
}

import { columnsNamed } from "../../records/table/table.js";
import { excerptsByLayout, excerptsOfTable } from "../excerpts.js";
import { onlyFile, type Format } from "../../contract/exchange.js";
import { DECISION_COLUMNS } from "./decisions/decision-columns.js";
import type { LogKind } from "./logs/log-files.js";

function logFormat(kind: LogKind, title: string, asText: RegExp): Format {
  return {
    name: `edits-${kind}-log`,
    title: `EDITS ${title} Log (XML or text)`,
    recognises: (opening) => opening.includes(`<${title}Log`) || asText.test(opening),
    check: async ({ files }, options) => (await import("./logs/log-files.js")).checkLog(kind, onlyFile(files), options),
    convert: async ({ files }, options) =>
      (await import("./logs/log-files.js")).convertLog(kind, onlyFile(files), options),
  };
}

export const formats: Format[] = [
  {
    name: "edits-batch",
    title: "EDITS batch folder, or one batch file of it",
    recognises: (opening) => /^\s*H\s*,/i.test(opening),
    takesFolders: true,
    excerpts: excerptsByLayout("edits-batch"),
    check: async (input, options) => (await import("./batches/batch.js")).checkBatch(input, options),
    convert: async (input, options) => (await import("./offline/convert-batch.js")).convertBatch(input, options),
    build: async (rows, options) => (await import("./offline/build-batch.js")).buildBatch(rows, options),
  },
  // As text, a Reception Log without cases is the same as a Batch Log.
  logFormat("reception", "Reception", /^F,.*(Passed|Failed),"[^]*\nC,/),
  logFormat("batch", "Batch", /^F,.*(Passed|Failed),"/),
  logFormat("decision", "Decision", /^D,\d{4},/),
  {
    name: "edits-decisions",
    title: "An agency's EDITS decisions (CSV or JSON Lines)",
    recognises: (opening) => columnsNamed(opening, DECISION_COLUMNS) > 0.7,
    excerpts: excerptsOfTable(DECISION_COLUMNS),
    check: async ({ files }, options) =>
      (await import("./decisions/read-decisions.js")).checkDecisions(onlyFile(files), options),
  },
];

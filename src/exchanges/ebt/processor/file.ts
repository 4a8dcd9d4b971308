import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import type { Finding, Measures } from "../../../records/findings.js";
import type { Row } from "../../../records/layout/record-layout.js";
import type { StateSettings } from "../settings.js";

export interface RowContext {
  line: number;
  now: DateTime;
  strict: boolean;
  settings: StateSettings;
}

/** Why a row was not applied. It is a warning if the row had already been applied. */
export type Decline = Pick<Finding, "code" | "field" | "message"> & Partial<Pick<Finding, "severity">>;

/** Applies a file's rows in order, a batch at a time. Each row sees the effect of those before it. */
export interface Poster<Column extends string> {
  load(rows: Row<Column>[]): Promise<void>;
  post(row: Row<Column>): Decline | undefined;
  save(): Promise<void>;
  measures?(): Measures;
  /** The words for `measures().repeated`, given how many rows were applied. */
  repeats?(applied: number): string | undefined;
}

/** One kind of file from the processor. */
export interface ProcessorFile<Column extends string = string> {
  /** The column by which the acknowledgement names a row, where one is safe to show. */
  key?: Column;
  /** The rules that need no stored state. */
  check(row: Row<Column>, context: RowContext): Finding[];
  start(commit: Commit, settings: StateSettings): Promise<Poster<Column>> | Poster<Column>;
}

export function decline(code: string, field: string, message: string): Decline {
  return { code, field, message };
}

export function repeated(field: string): Decline {
  return {
    severity: "warning",
    code: "REPEATED",
    field,
    message: "The same row has been posted before, and was not posted again.",
  };
}

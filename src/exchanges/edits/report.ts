import { countFigure, type ReportSections } from "../../contract/report.js";
import { toDbTime } from "../../system/clock.js";
import { tablesOf } from "./tables.js";

const DECISIONS = { AC: "approved", RJ: "denied", CL: "closed", DF: "deferred" };

export const reportSections: ReportSections = async ({ db }, { from, until }) => {
  const tables = tablesOf(db);
  const count = tables.fn.countAll<number>();
  const filesOfDay = tables
    .selectFrom("edits_batch_files")
    .select("position")
    .where("processed_at", ">=", toDbTime(from))
    .where("processed_at", "<", toDbTime(until));
  const received = await tables
    .selectFrom("edits_cases")
    .select([count.as("cases"), count.filterWhere("state", "=", "refused").as("refused")])
    .where("batch_file", "in", filesOfDay)
    .executeTakeFirstOrThrow();
  const decisions = await tables
    .selectFrom("edits_decisions")
    .select(["decision", count.as("count")])
    .where("processed_at", ">=", toDbTime(from))
    .where("processed_at", "<", toDbTime(until))
    .groupBy("decision")
    .execute();
  const { active } = await tables
    .selectFrom("edits_cases")
    .select(count.as("active"))
    .where("state", "=", "active")
    .executeTakeFirstOrThrow();
  const figures = [
    countFigure("accepted", "Accepted", received.cases - received.refused, "day"),
    countFigure("refused", "Refused", received.refused, "day"),
    ...Object.entries(DECISIONS).map(([code, name]) =>
      countFigure(name, `Decided as ${name}`, decisions.find(({ decision }) => decision === code)?.count ?? 0, "day"),
    ),
    countFigure("active", "Waiting for a decision", active, "now"),
  ];
  return [{ title: "EDITS cases", figures, link: "/edits/cases?state=active" }];
};

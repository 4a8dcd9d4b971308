import { unfinished, type Leaving } from "../../contract/leaving.js";
import { countRows } from "../../store/count.js";
import { tablesOf } from "./tables.js";

export const leaving: Leaving = {
  columns: ["submitter"],

  async openItems({ db, config }, name) {
    const tables = tablesOf(db);
    const active = tables.selectFrom("edits_cases").where("state", "=", "active");
    const agencies = [...config.partners.values()].filter(
      ({ exchange, role }) => exchange === "edits" && role === "agency",
    );
    if (agencies.length === 1 && agencies[0]?.id === name)
      return unfinished("Cases that no other agency can decide", await countRows(active), "They stay active.");
    let unlogged = 0;
    for (const table of ["edits_batch_files", "edits_decisions"] as const)
      unlogged += await countRows(
        tables.selectFrom(table).where("submitter", "=", name).where("logged_on", "is", null),
      );
    return [
      ...unfinished(
        "Its cases that wait for a decision",
        await countRows(active.where("submitter", "=", name)),
        "They stay on record, and the hub accepts no decision for them.",
      ),
      ...unfinished("Batch files and decisions that its logs have not reported", unlogged, "It gets no further logs."),
    ];
  },
};

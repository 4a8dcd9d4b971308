import { affected, unfinished, type Leaving } from "../../contract/leaving.js";
import { countRows } from "../../store/count.js";
import { toDbTime } from "../../system/clock.js";
import { groupBy } from "../../system/collections.js";
import { plural } from "../../system/text.js";
import type { RequestState } from "./states.js";
import { NO_SUBJECT, tablesOf } from "./tables.js";

const UNANSWERED: RequestState[] = ["queued", "sent"];

export const leaving: Leaving = {
  columns: ["institution", "agency"],

  async openItems({ db }, name) {
    const requests = tablesOf(db).selectFrom("e4641_requests");
    const count = (side: "institution" | "agency", states: RequestState[]): Promise<number> =>
      countRows(requests.where(side, "=", name).where("state", "in", states));
    return [
      ...unfinished(
        "Requests that it has not answered",
        await count("institution", UNANSWERED),
        "They are cancelled, and their agencies are mailed.",
      ),
      ...affected(
        "Requests to it that are in exception",
        await count("institution", ["exception"]),
        "They can still be completed on paper.",
      ),
      ...unfinished("Its requests that are queued", await count("agency", ["queued"]), "They are cancelled."),
      ...unfinished(
        "Its requests that wait for an answer",
        await count("agency", ["sent", "exception"]),
        "The answers are stored for staff, and sent to nobody.",
      ),
    ];
  },

  async giveUp(commit, name) {
    const cancel = tablesOf(commit.db)
      .updateTable("e4641_requests")
      .set({ state: "cancelled", cancelled_at: toDbTime(commit.now) });
    await cancel.where("agency", "=", name).where("state", "=", "queued").execute();
    const unanswered = await cancel
      .where("institution", "=", name)
      .where("state", "in", UNANSWERED)
      .returning("agency")
      .execute();
    for (const [id, requests] of groupBy(unanswered, ({ agency }) => agency)) {
      const agency = commit.config.partners.get(id);
      if (!agency) continue;
      await commit.notify(agency, {
        subject: `Your open requests to ${name} were cancelled`,
        text: `An institution has left the hub, with ${plural(requests.length, "request")} of yours unanswered. The console lists them as cancelled, under the institution ${name}. Get these answers in another way.`,
      });
    }
  },

  // The hash covers the institution's name. The agency's next submission makes it again.
  async renamed(db, name) {
    await tablesOf(db)
      .updateTable("e4641_requests")
      .set({ subject_hash: null })
      .where("institution", "=", name)
      .where("subject_hash", "!=", NO_SUBJECT)
      .execute();
  },
};

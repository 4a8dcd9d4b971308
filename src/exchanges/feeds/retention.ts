import type { Retention } from "../../contract/exchange.js";
import { tablesOf } from "./tables.js";

export const retention: Retention = {
  async erase({ db }, before) {
    await tablesOf(db).deleteFrom("feed_recent").where("saved_at", "<", before).execute();
  },
};

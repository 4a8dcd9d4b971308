import { FETCHES, SENDS, type Exchange } from "../../contract/exchange.js";
import { formats } from "./formats.js";
import { getsOutputs, missingReceivers, undeliveredWarnings } from "./receivers.js";
import { routeConflicts } from "./routes.js";
import { senderSettings } from "./settings.js";

const outbound = { name: "outbound", rights: FETCHES };

export const feed: Exchange = {
  name: "feed",
  settings: {},
  roles: [
    {
      name: "sender",
      settings: senderSettings,
      folders: [
        { name: "inbound", rights: SENDS, inbox: { handler: async () => (await import("./handler.js")).feedHandler } },
        outbound,
      ],
      replyFolder: "outbound",
      sends: { formats: [], notChecked: "the feed's steps, and whether the file has come before" },
      configuredFormats: async (partner, siteFolder, file) =>
        (await import("./sent-formats.js")).sentFormats(partner, siteFolder, file),
      // Steps send it answers, and other feeds may deliver to it.
      fetchesPersonalData: true,
      getsOutputs,
      conflicts: routeConflicts,
      warnings: undeliveredWarnings,
      caution(partner, config) {
        const missing = missingReceivers(partner, config).join(", ");
        return missing
          ? `${partner.id} delivers to ${missing}. Until each is a feed partner, its files wait.`
          : undefined;
      },
    },
    {
      name: "receiver",
      settings: {},
      folders: [outbound],
      replyFolder: "outbound",
      sends: { formats: [], notChecked: "" },
      fetchesPersonalData: true,
    },
  ],
  formats,
  booksOf: ({ id }) => id,
  jobs: [],
  sequences: ["feed-sequence/"],
  sealed: [{ table: "feed_kept", key: ["partner", "name", "position"], column: "block" }],
  retention: async () => (await import("./retention.js")).retention,
  leaving: async () => (await import("./leaving.js")).leaving,
  migrations: async () => (await import("./tables.js")).migrations,
};

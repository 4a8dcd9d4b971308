import type { Exchange } from "../exchange.js";
import { submitterSettings, ZONE } from "./settings.js";

export const edits: Exchange = {
  name: "edits",
  settings: {},
  roles: [
    {
      name: "submitter",
      settings: submitterSettings,
      folders: [
        {
          name: "Input_To_HRA",
          rights: ["upload", "rename"],
          inbox: {
            handler: async () => (await import("./batch-handler.js")).batchHandler,
            batchTrigger: ".EOB",
            businessDaysIn: ZONE,
          },
        },
        { name: "Output_From_HRA", rights: ["download", "rename", "delete"] },
        { name: "Archive", rights: ["download", "rename", "delete"] },
      ],
      replyFolder: "Output_From_HRA",
      fetchesPersonalData: true,
    },
  ],
  formats: [
    {
      name: "edits-batch",
      title: "EDITS batch folder, or one batch file of it",
      recognises: (opening) => /^\s*H\s*,/i.test(opening),
      takesFolders: true,
      check: async (input, options) => (await import("./batch.js")).checkBatch(input, options),
    },
  ],
  jobs: [
    {
      name: "edits-logs",
      schedule: { at: ["00:00"], zone: ZONE, days: "every day" },
      load: async () => (await import("./logs.js")).sendLogs,
    },
  ],
  migrations: async () => (await import("./tables.js")).migrations,
};

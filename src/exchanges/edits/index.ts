import { FETCHES, SENDS, type Exchange } from "../../contract/exchange.js";
import { formats } from "./formats.js";
import { ARCHIVE, INPUT, OUTPUT, siteSettings, submitterSettings, ZONE } from "./settings.js";

export const edits: Exchange = {
  name: "edits",
  settings: siteSettings,
  roles: [
    {
      name: "submitter",
      settings: submitterSettings,
      folders: [
        {
          name: INPUT,
          rights: ["upload", "rename"],
          inbox: {
            handler: async () => (await import("./batches/batch-handler.js")).batchHandler,
            batchTrigger: ".EOB",
            businessDaysIn: ZONE,
            // The specification's reasons repeat case numbers and image names.
            personalInFindings:
              /(?<=for case ).*(?=\. Case line)|(?<=^Image file ).*(?= does not exist)|^.*\.(tiff?|pdf)(?=: )/gi,
          },
        },
        { name: OUTPUT, rights: ["download", "rename", "delete"] },
        { name: ARCHIVE, rights: ["download", "rename", "delete"], staysOnHub: true },
      ],
      replyFolder: OUTPUT,
      profile: {
        settings: { submitterId: "Submitter ID", logFormat: "Format of the logs" },
        jobs: { "edits-logs": "Logs", "edits-archive": "Logs are archived" },
      },
      sends: {
        formats: ["edits-batch"],
        notChecked:
          "whether a batch file has passed before or a case is still active, the folder's name if none is given, and the images if the check is made over the API",
      },
      fetchesPersonalData: true,
    },
    {
      name: "agency",
      settings: {},
      folders: [
        {
          name: "decisions",
          rights: SENDS,
          inbox: { handler: async () => (await import("./decisions/decision-handler.js")).decisionHandler },
        },
        { name: "applications", rights: FETCHES },
        { name: "results", rights: FETCHES },
      ],
      replyFolder: "results",
      sends: {
        formats: ["edits-decisions"],
        notChecked: "whether each case is active, and whether its decision fits its application and earlier decisions",
      },
      fetchesPersonalData: true,
    },
  ],
  formats,
  jobs: [
    {
      name: "edits-logs",
      schedule: { at: ["00:00"], zone: ZONE, days: "every day" },
      load: async () => (await import("./logs/nightly-job.js")).runNightlyJob,
    },
    {
      name: "edits-archive",
      // Late in the day, so that the submitter has had all of it to fetch the last logs.
      schedule: { at: ["23:30"], zone: ZONE, days: "every seventh day" },
      load: async () => (await import("./batches/archive.js")).archive,
    },
  ],
  sequences: ["edits-cases"],
  sealed: ["edits_cases", "edits_decisions"].map((table) => ({ table, key: ["position"], column: "details" })),
  lookup: {
    path: "cases",
    title: "EDITS cases",
    labels: { owner: "Submitter", id: "Case number" },
    ownerRole: "submitter",
    states: ["active", "decided"],
    roles: ["submitter", "agency"],
    load: async () => (await import("./lookup.js")).lookup,
  },
  retention: async () => (await import("./retention.js")).retention,
  report: async () => (await import("./report.js")).reportSections,
  leaving: async () => (await import("./leaving.js")).leaving,
  migrations: async () => (await import("./tables.js")).migrations,
};

import { FETCHES, onlyFile, SENDS, type Exchange, type Format } from "../exchange.js";
import { stateSettings } from "./settings.js";

function maintenanceFormat(name: string, title: string, tag: "HA" | "HB"): Format {
  return {
    name,
    title,
    recognises: (opening) => new RegExp(`^\\s*${tag}\\d{4}`).test(opening),
    check: async ({ files }, options) =>
      (await import("./maintenance/check.js")).checkMaintenanceFile(onlyFile(files), tag, options),
  };
}

/** A file that the hub writes. `opening` is the pattern of its header's first characters. */
function outboundFormat(name: string, title: string, opening: RegExp): Format {
  return {
    name,
    title,
    recognises: (text) => opening.test(text),
    async check({ files }, { limits, strict }) {
      const { checkAgainstLayout } = await import("../../records/check-layout.js");
      const { Layout } = await import("../../records/layout.js");
      return checkAgainstLayout(onlyFile(files), Layout.builtIn(name), { maxRecordBytes: limits.recordBytes, strict });
    },
  };
}

export const ebt: Exchange = {
  name: "ebt",
  settings: {},
  roles: [
    {
      name: "state",
      settings: stateSettings,
      folders: [
        {
          name: "inbound",
          rights: SENDS,
          inbox: { handler: async () => (await import("./maintenance/handler.js")).maintenanceHandler },
        },
        { name: "outbound", rights: FETCHES },
      ],
      replyFolder: "outbound",
      fetchesPersonalData: true,
    },
  ],
  formats: [
    maintenanceFormat("ebt-account", "EBT Account Maintenance file", "HA"),
    maintenanceFormat("ebt-benefit", "EBT Benefit Maintenance file", "HB"),
    outboundFormat("ebt-account-return", "EBT Account Maintenance Return file", /^RA.{4}MSRETA/),
    outboundFormat("ebt-benefit-return", "EBT Benefit Maintenance Return file", /^RA.{4}MSRETB/),
  ],
  jobs: [],
  migrations: async () => (await import("./books/migrations.js")).migrations,
};

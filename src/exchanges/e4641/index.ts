import { columnsNamed } from "../../records/table.js";
import { FETCHES, onlyFile, SENDS, type Exchange } from "../exchange.js";
import { responseFileNotice } from "./mail.js";
import { FILE_ERROR } from "./codes.js";
import { REQUEST_COLUMNS } from "./request.js";
import { agencySettings, siteSettings, ZONE } from "./settings.js";

export const e4641: Exchange = {
  name: "e4641",
  settings: siteSettings,
  roles: [
    {
      name: "institution",
      settings: {},
      folders: [
        { name: "requests", rights: FETCHES },
        {
          name: "responses",
          rights: SENDS,
          inbox: {
            handler: async () => (await import("./response-handler.js")).responseHandler,
            accessErrorCode: FILE_ERROR.access,
            notice: responseFileNotice,
          },
        },
      ],
      replyFolder: "requests",
      mustEncrypt: true,
      fetchesPersonalData: true,
    },
    {
      name: "agency",
      settings: agencySettings,
      folders: [
        {
          name: "submissions",
          rights: SENDS,
          inbox: { handler: async () => (await import("./submission-handler.js")).submissionHandler },
        },
        { name: "requests", rights: FETCHES },
        { name: "results", rights: FETCHES },
      ],
      replyFolder: "results",
      fetchesPersonalData: true,
    },
  ],
  formats: [
    {
      name: "e4641-request",
      title: "e4641 request file (AVSRequests XML)",
      recognises: (opening) => opening.includes("<AVSRequests"),
      check: async ({ files }, options) =>
        (await import("./submission.js")).checkSubmission(onlyFile(files), "e4641-request", options),
    },
    {
      name: "e4641-response",
      title: "e4641 response file (AVSResponses XML)",
      recognises: (opening) => opening.includes("<AVSResponses"),
      check: async ({ files }, options) =>
        (await import("./response-file.js")).checkResponseFile(onlyFile(files), options),
    },
    {
      name: "e4641-submission",
      title: "An agency's e4641 requests (CSV or JSON Lines)",
      recognises: (opening) => columnsNamed(opening, REQUEST_COLUMNS) > 0.7,
      check: async ({ files }, options) =>
        (await import("./submission.js")).checkSubmission(onlyFile(files), "e4641-submission", options),
    },
  ],
  jobs: [
    {
      name: "e4641-requests",
      schedule: { at: ["01:00"], zone: ZONE, days: "business days" },
      drainsQueue: true,
      load: async () => (await import("./request-job.js")).sendQueuedRequests,
    },
  ],
  migrations: async () => (await import("./tables.js")).migrations,
};

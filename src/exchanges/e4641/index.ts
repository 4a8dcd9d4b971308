import { columnsNamed } from "../../records/table/table.js";
import { excerptsOfTable, excerptsOfXml } from "../excerpts.js";
import { FETCHES, onlyFile, SENDS, type Exchange } from "../../contract/exchange.js";
import { requestFileNotice, responseFileNotice } from "./mail.js";
import { FILE_ERROR } from "./codes.js";
import { isUpdatesFile, REQUEST_COLUMNS, UPDATE_COLUMNS, UPDATES_FORMAT } from "./requests/request.js";
import { agencySettings, institutionSettings, siteSettings, ZONE } from "./settings.js";
import { REQUEST_STATES } from "./states.js";

/** Skips comments, which may mention the other root element. */
function rootIn(opening: string): string | undefined {
  return /<(AVSRequests|AVSResponses)/.exec(opening.replace(/<!--[^]*?-->|<\?[^]*?\?>/g, ""))?.[1];
}

export const e4641: Exchange = {
  name: "e4641",
  settings: siteSettings,
  roles: [
    {
      name: "institution",
      settings: institutionSettings,
      folders: [
        { name: "requests", rights: FETCHES, resentNotice: requestFileNotice },
        {
          name: "responses",
          rights: SENDS,
          inbox: {
            handler: async () => (await import("./responses/response-handler.js")).responseHandler,
            accessErrorCode: FILE_ERROR.access,
            mailsCodesOnly: true,
            notice: responseFileNotice,
          },
        },
      ],
      replyFolder: "requests",
      sends: { formats: ["e4641-response"], notChecked: "whether each request was sent to you, and is still open" },
      profile: { settings: { firstDay: "First day" }, jobs: { "e4641-requests": "Request file" } },
      testPlan: async () => (await import("./uat/test-plan.js")).testPlan,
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
          inbox: {
            handler: async () => (await import("./requests/submission-handler.js")).submissionHandler,
            mailsCodesOnly: true,
          },
        },
        { name: "requests", rights: FETCHES },
        { name: "results", rights: FETCHES },
      ],
      replyFolder: "results",
      profile: { jobs: { "e4641-requests": "Requests go to the banks" } },
      sends: {
        formats: ["e4641-request", "e4641-submission", UPDATES_FORMAT],
        notChecked:
          "whether an earlier request has the same id, whether a request exists and can be changed, and the folder that names an XML document's institution",
      },
      fetchesPersonalData: true,
    },
  ],
  formats: [
    {
      name: "e4641-request",
      title: "e4641 request file (AVSRequests XML)",
      recognises: (opening) => rootIn(opening) === "AVSRequests",
      excerpts: excerptsOfXml,
      check: async ({ files }, options) =>
        (await import("./requests/submission.js")).checkSubmission(onlyFile(files), "e4641-request", options),
    },
    {
      name: "e4641-response",
      title: "e4641 response file (AVSResponses XML)",
      recognises: (opening) => rootIn(opening) === "AVSResponses",
      takesRequests: true,
      excerpts: excerptsOfXml,
      check: async ({ files }, options) =>
        (await import("./responses/response-check.js")).checkResponseFile(onlyFile(files), options),
    },
    {
      name: "e4641-submission",
      title: "An agency's e4641 requests (CSV or JSON Lines)",
      recognises: (opening) => columnsNamed(opening, REQUEST_COLUMNS) > 0.7,
      excerpts: excerptsOfTable(REQUEST_COLUMNS),
      check: async ({ files }, options) =>
        (await import("./requests/submission.js")).checkSubmission(onlyFile(files), "e4641-submission", options),
    },
    {
      name: UPDATES_FORMAT,
      title: "An agency's changes to its e4641 requests (CSV or JSON Lines)",
      recognises: isUpdatesFile,
      excerpts: excerptsOfTable(UPDATE_COLUMNS),
      check: async ({ files }, options) =>
        (await import("./lifecycle/updates.js")).checkUpdates(onlyFile(files), options),
    },
  ],
  jobs: [
    {
      name: "e4641-requests",
      schedule: { at: ["01:00"], zone: ZONE, days: "business days" },
      drainsQueue: true,
      load: async () => (await import("./requests/request-job.js")).sendQueuedRequests,
    },
    {
      name: "e4641-overdue",
      schedule: { at: ["07:00"], zone: ZONE, days: "business days" },
      skipsMissed: true,
      load: async () => (await import("./lifecycle/overdue.js")).noticeOverdueRequests,
    },
    {
      name: "e4641-exceptions",
      schedule: { at: ["07:00"], zone: ZONE, days: "first of the month" },
      hasFixedTime: true,
      load: async () => (await import("./lifecycle/exception-rates.js")).reportExceptionRates,
    },
  ],
  actions: {
    "e4641-test-set": async () => (await import("./uat/issue.js")).issueTestSet,
    "e4641-cancel": async () => (await import("./lifecycle/actions.js")).cancelRequests,
    "e4641-retransmit": async () => (await import("./lifecycle/actions.js")).retransmitRequests,
    "e4641-exception-open": async () => (await import("./lifecycle/actions.js")).startException,
    "e4641-exception-step": async () => (await import("./lifecycle/actions.js")).stepException,
  },
  cancelledOutputs: async () => (await import("./lifecycle/cancelled-files.js")).cancelledRequestFiles,
  sequences: ["e4641-batches", "e4641-request-ids"],
  sealed: [
    { table: "e4641_test_sets", key: ["file_id"], column: "details" },
    { table: "e4641_requests", key: ["institution", "request_id"], column: "details" },
    { table: "e4641_responses", key: ["institution", "request_id"], column: "details" },
    { table: "e4641_exceptions", key: ["number"], column: "details" },
  ],
  lookup: {
    path: "requests",
    title: "e4641 requests",
    labels: { owner: "Institution", id: "Request ID" },
    ownerRole: "institution",
    states: ["open", "overdue", ...REQUEST_STATES],
    roles: ["institution", "agency"],
    load: async () => (await import("./lookup.js")).lookup,
  },
  retention: async () => (await import("./retention.js")).retention,
  report: async () => (await import("./report.js")).reportSections,
  leaving: async () => (await import("./leaving.js")).leaving,
  migrations: async () => (await import("./tables.js")).migrations,
};

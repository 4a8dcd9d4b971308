import type { FastifyReply } from "fastify";
import { trackForms } from "../forms.js";
import type { App, WebContext } from "../request-context.js";
import { accountPages } from "./account.js";
import { checkPages } from "./check.js";
import { testSetPages } from "./checklist.js";
import { fileContentsPages } from "./file-contents.js";
import { filePages } from "./file.js";
import { fileListPage } from "./files.js";
import { sendPage } from "./frame.js";
import { homePage } from "./home.js";
import { jobPages } from "./jobs.js";
import { loginPages } from "./login.js";
import { logPages } from "./logs.js";
import { lookupPages } from "./lookups.js";
import { partnerChangePages } from "./partner-changes.js";
import { partnerRemovalPages } from "./partner-removal.js";
import { partnerKeyPages } from "./partner-keys.js";
import { partnerPages } from "./partners.js";
import { Card } from "./parts.js";
import { timeZoneRoute } from "./time-zone.js";
import { problemPages } from "./problems.js";
import { profilePage } from "./profile.js";
import { reportPage } from "./report.js";
import { reversalPages } from "./reversal.js";
import { signOnPages } from "./sign-on.js";
import { todayPage } from "./today.js";

export async function pageRoutes(app: App, web: WebContext): Promise<void> {
  await app.register(async (pages: App) => {
    // A form sends the filters that were left empty too.
    pages.addHook("preValidation", (request, _reply, done) => {
      request.query = Object.fromEntries(Object.entries(request.query as object).filter(([, value]) => value !== ""));
      done();
    });
    trackForms(pages);
    loginPages(pages, web);
    signOnPages(pages, web);
    for (const define of [
      accountPages,
      timeZoneRoute,
      homePage,
      todayPage,
      problemPages,
      reportPage,
      fileListPage,
      filePages,
      fileContentsPages,
      reversalPages,
      lookupPages,
      partnerChangePages,
      partnerRemovalPages,
      partnerPages,
      profilePage,
      testSetPages,
      partnerKeyPages,
      jobPages,
      logPages,
    ])
      define(pages);
    await pages.register(checkPages);
  });
}

const TITLES: Record<number, string | undefined> = { 403: "Not allowed", 404: "Not found" };

export function sendErrorPage(reply: FastifyReply, message: string): FastifyReply {
  return sendPage(reply, {
    title: TITLES[reply.statusCode] ?? "That did not work",
    children: (
      <Card>
        <p>{message}</p>
        <a href="/">Go to the home page</a>
      </Card>
    ),
  });
}

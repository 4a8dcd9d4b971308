// What `partner test` says of a pull. It only lists: some servers remove a file once it has been read.
import { movedTo, type Pull } from "../config/pull.js";
import type { Partner } from "../config/schema.js";
import { surveyPull, type Survey } from "../pipeline/intake/pull/survey.js";
import { refusalOf } from "../pipeline/sftp-client/remote-refusal.js";
import type { RemoteServer } from "../pipeline/sftp-client/remote-server.js";
import { readSiteStore } from "../site/open-store.js";
import type { Site } from "../site/site.js";
import { messageOf } from "../system/errors.js";
import { counted, printable } from "../system/text.js";
import { check, type Check, type Observation } from "./check.js";

const MAX_NAMES = 20;
const UNTRIED_AFTER = { leave: "", delete: " and deleted", move: " and moved" };

export async function checkPull(server: RemoteServer, site: Site, partner: Partner, pull: Pull): Promise<Check[]> {
  const subject = `Pull folder ${pull.folder}`;
  const unchecked = [`Whether the files are whole, and can be read${UNTRIED_AFTER[pull.after]}.`];
  let survey: Survey;
  try {
    survey = await surveyWithStore(server, site, partner, (cause) => {
      unchecked.push(`Which of them were fetched before: ${cause}`);
    });
  } catch (error) {
    return [{ subject, result: "problem", detail: messageOf(error) }];
  }
  const fetched = survey.fetched.map(({ name, size }) => `${name} (${counted(size, "byte")})`);
  const checks = [
    await check(subject, () => (fetched.length > 0 ? `Would fetch ${listOf(fetched)}` : "Nothing to fetch now.")),
    ...skippedByReason(survey),
  ];
  if (pull.after === "move") checks.push(await check(`Move to ${movedTo(pull)}`, () => checkMoveTo(server, pull)));
  return [...checks, await check("Not checked", () => unchecked.join(" "))];
}

/** The server can be tested while the database is out of reach. */
async function surveyWithStore(
  server: RemoteServer,
  site: Site,
  partner: Partner,
  onNoStore: (cause: string) => void,
): Promise<Survey> {
  let surveying: Promise<Survey> | undefined;
  return readSiteStore(site, (db) => (surveying = surveyPull(server, partner, site.config, db))).catch(
    (error: unknown) => {
      if (surveying) return surveying;
      onNoStore(messageOf(error));
      return surveyPull(server, partner, site.config, undefined);
    },
  );
}

function skippedByReason({ skipped }: Survey): Check[] {
  const groups = new Map<string, { names: string[]; needsPerson?: boolean }>();
  for (const { name, reason, needsPerson } of skipped) {
    const group = groups.get(reason) ?? { names: [], needsPerson };
    group.names.push(name);
    groups.set(reason, group);
  }
  return [...groups].map(([reason, { names, needsPerson }]) => ({
    subject: "Skipped",
    result: needsPerson ? "warning" : "ok",
    detail: `${listOf(names)}: ${printable(reason)}`,
  }));
}

async function checkMoveTo(server: RemoteServer, pull: Pull): Promise<Observation> {
  const asked = server.stat(movedTo(pull));
  const refusal = await refusalOf(asked);
  if (refusal) return { warning: refusal.message };
  const found = await asked;
  if (!found) return "It is not there. The first move will make it.";
  return found.kind === "folder" ? "It is there." : { problem: "It is not a folder. Set pull.moveTo to one." };
}

function listOf(names: string[]): string {
  const more = names.length > MAX_NAMES ? `, and ${names.length - MAX_NAMES} more` : "";
  return printable(names.slice(0, MAX_NAMES).join(", ")) + more;
}

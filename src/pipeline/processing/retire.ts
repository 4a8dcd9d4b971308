// The transactions that take an id from its owner, or give it back. `PartnerOwners` first stops the work on that id.
import { z } from "zod";
import type { Commit } from "../../contract/commit.js";
import { mailboxQueue } from "../../contract/delivery.js";
import type { Action } from "../../contract/exchange.js";
import { addTimelineEvent, announceFile } from "../../contract/file-events.js";
import { clearProblem, openProblem } from "../../contract/problems.js";
import { clearQueueProblem } from "../../contract/queue-problems.js";
import { leavings, partnerColumns } from "../../exchanges/index.js";
import { openItemsOf } from "../../site/owners/open-items.js";
import { UNFINISHED } from "../../store/files.js";
import { endAccounts, findOwner, idOfName, isRetiredName, nextRetiredName, saveOwner } from "../../store/owners.js";
import { renamePartner } from "../../store/partner-columns.js";
import type { OwnerRow } from "../../store/tables.js";
import { toDbTime } from "../../system/clock.js";
import { crashPoint } from "../../system/crash-points.js";
import { UserError } from "../../system/errors.js";
import { cancelOwed } from "./cancel.js";
import { refuse } from "./hold-actions.js";
import { endSubmissionsOf } from "./key-actions.js";

const RETIRED = "retired/";
const REMOVED = "The partner was removed.";

const named = z.object({ name: z.string() });

export const removePartner: Action = async (commit, input, actor) => {
  const { name: given, force } = named.extend({ force: z.boolean() }).parse(input);
  const owner = await requireOwner(commit, given);
  if (owner.state === "present" || owner.state === "vacant")
    throw new UserError(`${given} was not retired, because another change to it came first.`);
  const name = isRetiredName(given) ? given : await retire(commit, owner);
  const done = `Removed ${given}. Its history is kept under the name ${name}.`;
  if (force) await giveUp(commit, name, actor);
  const left = force ? "" : await describeUnfinished(commit, name);
  if (left) await reportRetired(commit, name, `Work came for ${given} while it was being removed.${left}`);
  else await clearProblems(commit, name, () => true);
  crashPoint("retire.applied");
  return done + left;
};

/** For an id that the configuration gives to another partner. Nothing is given up, since it may be a mistake. */
export const replacePartner: Action = async (commit, input) => {
  const owner = await requireOwner(commit, named.parse(input).name);
  const name = await retire(commit, owner);
  const what = `The entry ${owner.name} is a new partner, and starts with nothing. What was stored for that id is kept under the name ${name}.`;
  const left = await describeUnfinished(commit, name);
  if (left || owner.state !== "vacant") await reportRetired(commit, name, what + left);
  crashPoint("retire.applied");
  return what + left;
};

/** An operator says that the id's entry is the partner of this name. `restorePartner` then acts on it. */
export const reclaimPartner: Action = async (commit, input) => {
  const { db, config } = commit;
  const { name, state, exchange } = await requireOwner(commit, named.parse(input).name);
  const id = idOfName(name);
  if (state === "absent" || state === "expected") {
    await saveOwner(db, { name, state: "expected" });
    return `The next entry with the id ${id} is the same partner, whatever its keys.`;
  }
  if (name === id) throw new UserError(`Give a retired name, such as ${id}~1. batchdock partner retired lists them.`);
  const partner = config.partners.get(id);
  if (!partner) throw new UserError(`Add the partner ${id} again first.`);
  if (partner.exchange !== (exchange ?? partner.exchange))
    throw new UserError(`${name} was a partner of ${exchange ?? ""}, and ${id} is one of ${partner.exchange}.`);
  const waiting = db.selectFrom("files").select("id").where("partner", "=", id);
  const file = await waiting.where("status", "in", [...UNFINISHED, "held"]).executeTakeFirst();
  if (file) throw new UserError(`The file ${file.id} of ${id} is not finished. Finish it first.`);
  await saveOwner(db, { name, state: "returning" });
  return `${id} is the same partner as ${name}, and gets back its mailbox, its history and what it is owed.`;
};

/** The id must be vacant. */
export const restorePartner: Action = async (commit, input) => {
  const { db } = commit;
  const former = await requireOwner(commit, named.parse(input).name);
  const id = idOfName(former.name);
  await clearProblem(commit, RETIRED + former.name, `${id} is the same partner.`);
  await rename(commit, former.name, id);
  await db.deleteFrom("partner_owners").where("name", "=", former.name).execute();
  await saveOwner(db, { ...former, name: id, state: "expected", until: null, files_at: former.name });
  crashPoint("retire.applied");
  return `Gave ${id} what was kept under the name ${former.name}.`;
};

/** Clears the id for `restorePartner`, since two histories cannot be merged safely. */
export const setPartnerAside: Action = async (commit, input) => {
  const owner = await requireOwner(commit, named.parse(input).name);
  const name = await retire(commit, owner);
  const what = `What ${owner.name} had while it counted as a new partner is kept under the name ${name}.`;
  const left = await describeUnfinished(commit, name);
  if (left) await reportRetired(commit, name, what + left);
  return what + left;
};

async function requireOwner({ db }: Commit, name: string): Promise<OwnerRow> {
  const owner = await findOwner(db, name);
  if (!owner) throw new UserError(`There is no partner "${name}". batchdock partner retired lists the former ones.`);
  return owner;
}

/** Returns the retired name. */
async function retire(commit: Commit, owner: OwnerRow): Promise<string> {
  const { db } = commit;
  const { name: id } = owner;
  const name = await nextRetiredName(db, id);
  // By the real clock, as the access log is.
  const until = new Date().toISOString();
  await endAccounts(db, id);
  await endSubmissionsOf(commit, id, REMOVED);
  await rename(commit, id, name);
  // A vacant id's mailbox has been moved already, so any that is there is the next owner's.
  await saveOwner(db, { ...owner, name, state: "retired", until, files_at: owner.state === "vacant" ? null : id });
  await saveOwner(db, { name: id, state: "vacant", credentials: null, since: until });
  return name;
}

async function rename(commit: Commit, from: string, to: string): Promise<void> {
  const { db } = commit;
  // A key that holds the name would be found by the next owner. A cause that lasts opens its problem again.
  await clearProblems(commit, from, ({ key, kind }) => kind === "late" || key.split("/").slice(1).includes(from));
  await clearQueueProblem(commit, mailboxQueue(from), REMOVED);
  await renamePartner(db, await partnerColumns(db), from, to);
  const awaited = db.updateTable("files").where("partner", "=", to).where("collection_problem", "is not", null);
  await awaited.set({ collection_problem: null }).execute();
  for (const leaving of await leavings()) await leaving.renamed?.(db, to);
}

async function clearProblems(
  commit: Commit,
  name: string,
  isCleared: (problem: { key: string; kind: string }) => boolean,
): Promise<void> {
  const problems = await commit.db
    .selectFrom("problems")
    .select(["key", "kind"])
    .where("key", "is not", null)
    .where((eb) => eb("partner", "=", name).or("key", "=", RETIRED + name))
    .$narrowType<{ key: string }>()
    .orderBy("id")
    .execute();
  for (const { key } of problems.filter(isCleared)) await clearProblem(commit, key, REMOVED);
}

async function giveUp(commit: Commit, name: string, actor: string): Promise<void> {
  const { db, config, now } = commit;
  const held = db.selectFrom("files").select("id").where("partner", "=", name).where("status", "=", "held");
  for (const { id } of await held.execute()) await refuse(commit, { id, reason: REMOVED }, actor);
  const cancelled = await db
    .updateTable("files")
    .set({ status: "cancelled", finished_at: toDbTime(now), open_trigger: null })
    .where("partner", "=", name)
    .where("direction", "=", "in")
    .where("status", "in", UNFINISHED)
    .returningAll()
    .execute();
  for (const file of cancelled) {
    const detail = `${actor} removed the partner before the file was processed`;
    await addTimelineEvent(db, { file_id: file.id, event: "Cancelled", detail, staff_only: 1 }, now);
    await announceFile(db, config, file, now);
  }
  // Cancelling a request file queues its requests again, so the exchanges come last.
  await cancelOwed(commit, name, actor);
  for (const leaving of await leavings()) await leaving.giveUp?.(commit, name);
}

/** Empty, or sentences that begin with a space. */
async function describeUnfinished(commit: Commit, name: string): Promise<string> {
  const items = await openItemsOf(commit, commit.paths, name);
  return items.map(({ what, isUnfinished }) => (isUnfinished ? ` ${what}.` : "")).join("");
}

/** It names no partner, so that only staff see it. */
function reportRetired(commit: Commit, name: string, cause: string): Promise<void> {
  const id = idOfName(name);
  return openProblem(commit, {
    key: RETIRED + name,
    kind: "configuration",
    severity: "warning",
    summary: `The former partner ${id} was retired as ${name}`,
    cause,
    nextStep: `If it is the same partner as the entry ${id}, run batchdock partner reclaim ${name}. If not, end its work with batchdock partner remove ${name}.`,
  });
}

import { z } from "zod";
import { hasEnded } from "../../config/old-keys.js";
import { storeSenderKey } from "../../config/sender-keys.js";
import type { Commit } from "../../contract/commit.js";
import { clearProblem, openProblem } from "../../contract/problems.js";
import { paragraphs } from "../../contract/notice.js";
import { isInUse } from "../../site/partner-keys/change-keys.js";
import { keysOf, nameOfKey, weaknessWarning } from "../../site/partner-keys/inventory.js";
import { kindOfPublicKey, readNewKey } from "../../site/partner-keys/new-key.js";
import { requireSubmission } from "../../site/partner-keys/submissions.js";
import { toDbTime } from "../../system/clock.js";
import { randomId } from "../../system/durable.js";
import { UserError } from "../../system/errors.js";
import { storableNote } from "./notes.js";
import type { TaskContext } from "./task-context.js";

type KeyAction = (commit: Commit, input: unknown, actor: string, context: TaskContext) => Promise<string>;

const PROBLEMS = "submitted-key/";
const IF_UNEXPECTED = "If you did not ask for this, tell the hub's operators at once.";

export const submitKey: KeyAction = async (commit, input, actor, { site }) => {
  const { db, now } = commit;
  const request = z.object({ partner: z.string(), publicKey: z.string() }).parse(input);
  const partner = site.partner(request.partner);
  const kind = kindOfPublicKey(request.publicKey);
  const key = await readNewKey(site, partner, kind, Buffer.from(request.publicKey));
  const [id, name, public_key] = [randomId(), nameOfKey(key), key.content.toString()];
  if (await isInUse(site, partner, key)) throw new UserError(`The ${name} is in use already.`);
  const waiting = db.selectFrom("submitted_keys").selectAll();
  const earlier = await waiting.where((eb) => eb.and({ partner: partner.id, kind })).executeTakeFirst();
  if (earlier?.public_key === public_key) throw new UserError(`The ${name} is waiting for approval already.`);
  if (earlier) await endSubmission(commit, earlier.id, "Another key was submitted in its place.");

  const row = { id, partner: partner.id, kind, fingerprint: key.fingerprint, public_key };
  await db
    .insertInto("submitted_keys")
    .values({ ...row, submitted_by: actor, submitted_at: toDbTime(now) })
    .execute();
  const weakness = weaknessWarning(key);
  await openProblem(commit, {
    key: PROBLEMS + id,
    kind: "key-approval",
    severity: "warning",
    partner: partner.id,
    link: `/partners/${partner.id}/keys`,
    summary: `A new ${kind.toUpperCase()} key of ${partner.id} waits for approval`,
    cause: [`${actor} submitted the ${name}.`, weakness].filter(Boolean).join(" "),
    nextStep: `Confirm the fingerprint with a contact that you know, and not through the console. Then use batchdock partner key approve ${partner.id} ${id}, or reject.`,
  });
  await commit.notify(partner, {
    subject: `A new ${kind.toUpperCase()} key was submitted for ${partner.id}`,
    text: paragraphs(`${actor} submitted the ${name}. It does nothing until it is approved.`, weakness, IF_UNEXPECTED),
  });
  const replaced = earlier && `It takes the place of ${earlier.fingerprint}, which was waiting.`;
  return [`Submitted the ${name} for ${partner.id}. It waits for an operator's approval.`, replaced, weakness]
    .filter(Boolean)
    .join(" ");
};

const savedKey = z.object({
  partner: z.string(),
  id: z.string().optional(),
  kind: z.enum(["ssh", "pgp", "aes"]),
  fingerprint: z.string(),
});

/** For a key that is in the configuration by now. With `id`, it was a submission. */
export const announceKey: KeyAction = async (commit, input, actor, { site }) => {
  const { id, ...key } = savedKey.parse(input);
  const partner = site.partner(key.partner);
  const held = await keysOf(site, partner);
  if (!held.some(({ fingerprint }) => fingerprint === key.fingerprint))
    throw new UserError("The key was saved, but the hub has not loaded the configuration. See batchdock problems.");
  if (id) await endSubmission(commit, id, `Approved by ${actor}.`);
  // A file that waits to be passed on may outlast the old key's entry.
  await storeSenderKey(commit, partner);

  const isForLogin = key.kind === "ssh";
  const effects = [
    isForLogin ? "It can log in from now on." : "Files from the hub are encrypted with it from now on.",
    ...held
      .filter(
        (old) => (old.kind === "ssh") === isForLogin && old.until && !hasEnded(old, site.config.timeZone, commit.now),
      )
      .map((old) => `The old ${nameOfKey(old)} works until the end of ${old.until ?? ""} (${site.config.timeZone}).`),
  ].join(" ");
  const earlierFiles = !isForLogin && "Keep your old key for the files that were sent to you before.";
  await commit.notify(partner, {
    subject: `The new ${key.kind.toUpperCase()} key of ${partner.id} is in use`,
    text: paragraphs(`The hub has added the ${nameOfKey(key)}. ${effects}`, earlierFiles, IF_UNEXPECTED),
  });
  return `${id ? "Approved" : "Added"} the ${nameOfKey(key)} of ${partner.id}. ${effects}`;
};

export const rejectKey: KeyAction = async (commit, input, actor, { site }) => {
  const request = z.object({ partner: z.string(), id: z.string(), reason: z.string() }).parse(input);
  const reason = storableNote(request.reason, "reason");
  if (!reason) throw new UserError("Give a reason. The partner is told it.");
  const key = await requireSubmission(commit.db, request.partner, request.id);
  await endSubmission(commit, key.id, `Rejected by ${actor}: ${reason}`);
  await commit.notify(site.partner(key.partner), {
    subject: `The new ${key.kind.toUpperCase()} key of ${key.partner} was rejected`,
    text: paragraphs(`The ${nameOfKey(key)} was rejected. Your other keys work as before.`, `Reason: ${reason}`),
  });
  return `Rejected the ${nameOfKey(key)} of ${key.partner}, with the reason "${reason}".`;
};

export async function endSubmissionsOf(commit: Commit, partner: string, how: string): Promise<void> {
  const waiting = commit.db.selectFrom("submitted_keys").select("id").where("partner", "=", partner).orderBy("kind");
  for (const { id } of await waiting.execute()) await endSubmission(commit, id, how);
}

async function endSubmission(commit: Commit, id: string, how: string): Promise<void> {
  const ended = await commit.db.deleteFrom("submitted_keys").where("id", "=", id).returning("id").executeTakeFirst();
  if (ended) await clearProblem(commit, PROBLEMS + id, how);
}

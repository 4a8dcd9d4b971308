// Makes a staged file appear exactly once. The file is written outside the mailbox, the outbox row is marked `staged`,
// and then the file is renamed into place. After a crash, a marked row whose staged file still exists needs the rename.
// If the staged file is gone, it was published, even if the partner has since removed it. A push saves its outcome
// before it removes the staged file.
import { rm } from "node:fs/promises";
import { dirname } from "node:path";
import type { Logger } from "pino";
import type { Push } from "../../config/schema.js";
import type { Clock } from "../../system/clock.js";
import type { PauseBarrier } from "../../system/pause-barrier.js";
import { mayHaveArrived } from "../sftp-client/push-file.js";
import { makeFolder, moveSynced, syncFolder } from "../../system/durable.js";
import { unlessMissing } from "../../system/errors.js";
import { mailOperators, type PushOutcome, type PushStage } from "../../contract/delivery.js";
import { Cancelled, type DeliveryStep } from "./delivery-step.js";
import { isPresent, stagedPathOf, stageOf, type PendingOutput } from "../processing/pending-outputs.js";
import { addTimelineEvent } from "../../contract/file-events.js";
import { pushFor, type Place } from "./push.js";
import { PartnerRemoved } from "./removed-partner.js";

export interface PublishDeps {
  readonly clock: Clock;
  readonly log: Logger;
  readonly barrier: PauseBarrier;
}

export interface Destination extends Place {
  partnerId: string;
}

/** In the mailbox, or the outcome of a push. */
export type Placement = "mailbox" | PushOutcome;

/** Only the local steps run inside the pause barrier, so a backup never waits for a partner's server. */
export async function placeStaged(
  deps: PublishDeps,
  step: DeliveryStep<PendingOutput>,
  to: Destination,
): Promise<Placement> {
  const { barrier } = deps;
  const { site } = step.leased;
  const { delivery } = step;
  const localPath = stagedPathOf(site.paths, delivery);
  const partner = site.config.partners.get(to.partnerId);
  const push = partner && pushFor(partner, to.folder);
  let outcome = delivery.pushed;
  if (!outcome) {
    if (!(await isPresent(localPath))) return outcomeWithoutStagedFile(step, to, push);
    if (!partner) throw new PartnerRemoved(to.partnerId, delivery.fileId);
    if (!push) return moveToMailbox(deps, step, to);
    outcome = await pushAndSave(step, push, to, localPath);
  }
  await barrier.run(() => rm(localPath, { force: true }));
  return outcome;
}

/** Removes what a cancelled delivery has left. Returns true if that proves that the partner never had the file. */
export async function discardStaged(
  deps: PublishDeps,
  step: DeliveryStep<PendingOutput>,
  to: Destination,
): Promise<boolean> {
  const { barrier, log } = deps;
  const { site } = step.leased;
  await barrier.run(() => rm(stagedPathOf(site.paths, step.delivery), { force: true }));
  const push = site.config.partners.get(to.partnerId)?.push;
  if (!push || stageOf(step.delivery) === undefined) return false;
  const removal = await step.pushClient.withdraw(push, to);
  if (removal === "unreached")
    log.warn(
      { partner: to.partnerId, name: to.name + push.temporarySuffix },
      "a temporary file may be left on a server",
    );
  return removal === "removed";
}

async function pushAndSave(
  step: DeliveryStep<PendingOutput>,
  push: Push,
  to: Place,
  localPath: string,
): Promise<PushOutcome> {
  const saveStage = (pushStage: PushStage | undefined): Promise<void> => step.save({ pushStage, uploaded: undefined });
  const pushFile = { localPath, stage: stageOf(step.delivery), saveStage };
  const pushed = await step.pushClient.deliver(push, to, pushFile, () => step.isCancelled());
  await step.save({ pushed }).catch((error: unknown) => {
    // A file that has arrived counts as delivered, even if it was cancelled meanwhile.
    if (!(error instanceof Cancelled) || pushed !== "confirmed") throw error;
  });
  return pushed;
}

async function moveToMailbox(
  deps: PublishDeps,
  step: DeliveryStep<PendingOutput>,
  to: Destination,
): Promise<Placement> {
  const { barrier, clock } = deps;
  const { site } = step.leased;
  const { delivery } = step;
  if (stageOf(delivery) !== undefined) {
    await step.save({ pushStage: undefined, uploaded: undefined }, async (db) => {
      if (!mayHaveArrived(stageOf(delivery))) return;
      const text = `A push of ${to.name} was interrupted near its end, and push was then turned off. The file goes to the mailbox, and may also be on the server of ${to.partnerId}`;
      const event = { file_id: delivery.fileId, event: "May arrive twice", detail: text, staff_only: 0 };
      await addTimelineEvent(db, event, clock.now());
      await mailOperators(db, site.config, { subject: `${to.partnerId} may get a file twice`, text: `${text}.` });
    });
  }
  const target = site.paths.mailbox(to.partnerId, to.folder, to.name);
  await barrier.run(async () => {
    await makeFolder(dirname(target));
    await moveSynced(stagedPathOf(site.paths, delivery), target);
  });
  return "mailbox";
}

/** The first release removed a pushed file without saving the outcome, so for its rows the server is asked. */
async function outcomeWithoutStagedFile(
  step: DeliveryStep<PendingOutput>,
  to: Destination,
  push: Push | undefined,
): Promise<Placement> {
  const { site } = step.leased;
  if (stageOf(step.delivery) !== undefined)
    return push && (await step.pushClient.existsOnServer(push, to, () => step.isCancelled()))
      ? "confirmed"
      : "unconfirmed";
  const target = site.paths.mailbox(to.partnerId, to.folder, to.name);
  await unlessMissing(syncFolder(dirname(target)));
  return !push || (await isPresent(target)) ? "mailbox" : "unconfirmed";
}

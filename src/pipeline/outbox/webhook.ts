import { createHmac } from "node:crypto";
import type { Logger } from "pino";
import type { Config } from "../../config/schema.js";
import { fromDbTime, type Clock } from "../../system/clock.js";
import { codeOf, messageOf, RetryableError } from "../../system/errors.js";
import type { WebhookDelivery } from "../../contract/delivery.js";
import { addTimelineEvent } from "../../contract/file-events.js";
import { clearProblem, openProblem } from "../../contract/problems.js";
import type { Db } from "../../store/tables.js";
import type { DeliveryStep } from "./delivery-step.js";

type Webhook = Config["webhooks"][number];

export const DROPPED_EVENTS = "dropped-events/";

const TIMEOUT_MS = 15_000;
const PREFIX = "whsec_";
/** `openssl rand -base64` breaks a long secret into lines. */
const BASE64 = /^[\w+/\r\n-]+={0,2}$/;

export interface WebhookDeps {
  readonly clock: Clock;
  readonly log: Logger;
  readonly stopping: boolean;
  readonly stopSignal: AbortSignal;
}

/** Uses the URL in the current configuration. The events of a webhook that has been removed are dropped. */
export async function deliverWebhook(deps: WebhookDeps, step: DeliveryStep<WebhookDelivery>): Promise<void> {
  const { stopSignal, clock } = deps;
  const { site } = step.leased;
  const webhook = site.config.webhooks.find(({ name }) => name === step.delivery.name);
  const failure = webhook && (await post(webhook, site.keys.secret(webhook.secret), step.delivery, stopSignal));
  if (!webhook || !failure)
    return step.finish(webhook?.retryHours === undefined ? undefined : (db) => noteAccepted(db, step));

  const { name, retryHours: hours } = webhook;
  const event = JSON.parse(step.delivery.body) as { type: string; timestamp: string; data: { id: string } };
  const isOverdue = hours !== undefined && fromDbTime(event.timestamp).plus({ hours }) <= clock.now();
  if (!isOverdue || deps.stopping) throw new RetryableError(`The webhook ${name} failed: ${failure}.`);

  const entry = {
    file_id: event.data.id,
    event: "Webhook given up",
    detail: `${event.type} to ${name}`,
    staff_only: 1,
  };
  await step.drop(async (db) => {
    if (event.type.startsWith("file.")) await addTimelineEvent(db, entry, clock.now());
    await openProblem(step.problemContext(db), {
      key: DROPPED_EVENTS + name,
      kind: "webhook",
      severity: "warning",
      subject: `the webhook ${name} is losing events`,
      summary: `The webhook ${name} is losing events`,
      cause: `The webhook ${name} failed: ${failure}. Events older than its retryHours are dropped, such as ${event.type} of ${event.data.id}.`,
      nextStep: "Fix the receiver, and let it catch up through the API. A file's timeline lists its dropped events.",
    });
  });
  deps.log.error({ webhook: name, type: event.type, file: event.data.id, cause: failure }, "an event was dropped");
}

/** A receiver that refuses only some events would otherwise open and clear the problem all through a backlog. */
async function noteAccepted(db: Db, step: DeliveryStep<WebhookDelivery>): Promise<void> {
  const { name } = step.delivery;
  if (
    await db.selectFrom("outbox").select("position").where("lane", "=", `webhook/${name}`).limit(1).executeTakeFirst()
  )
    return;
  await clearProblem(step.problemContext(db), DROPPED_EVENTS + name, "The receiver accepts events again.");
}

/** Returns why the request failed, if it did. Redirects are not followed. */
async function post(
  { url }: Webhook,
  secret: string,
  { id, body }: WebhookDelivery,
  stop: AbortSignal,
): Promise<string | undefined> {
  stop.throwIfAborted();
  const timestamp = String(Math.floor(Date.now() / 1000));
  const sign = (key: Buffer): string =>
    `v1,${createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64")}`;
  const headers = {
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": signingKeys(secret).map(sign).join(" "),
  };

  const request = new AbortController();
  const timer = setTimeout(() => request.abort(new Error("it did not answer in time")), TIMEOUT_MS);
  const onStop = (): void => request.abort(new Error("the hub stopped"));
  stop.addEventListener("abort", onStop);
  try {
    const response = await fetch(url, { method: "POST", headers, body, redirect: "manual", signal: request.signal });
    // The status is the whole answer.
    await response.body?.cancel().catch(() => undefined);
    return response.ok ? undefined : `it answered with the status ${response.status}`;
  } catch (error) {
    const { cause } = error as Error;
    return codeOf(cause) ?? messageOf(cause ?? error);
  } finally {
    clearTimeout(timer);
    stop.removeEventListener("abort", onStop);
  }
}

/**
 * The libraries of standardwebhooks.com decode a secret as base64, with or without its prefix. Other receivers use a
 * secret without the prefix as plain text. Such a secret is therefore signed both ways.
 */
function signingKeys(secret: string): Buffer[] {
  if (secret.startsWith(PREFIX)) return [Buffer.from(secret.slice(PREFIX.length), "base64")];
  const encoded = secret.trim().replace(PREFIX, "");
  const decoded = Buffer.from(BASE64.test(encoded) ? encoded : "", "base64");
  return decoded.length > 0 ? [Buffer.from(secret), decoded] : [Buffer.from(secret)];
}

import { createHmac } from "node:crypto";
import type { Logger } from "pino";
import type { Config } from "../../config/schema.js";
import type { Timers } from "../../system/timers.js";
import type { NotifyOperators } from "../runtime/operator-alerts.js";
import { fromDbTime, type Clock } from "../../system/clock.js";
import { codeOf, messageOf, RetryableError } from "../../system/errors.js";
import type { WebhookDelivery } from "../../contract/delivery.js";
import { addTimelineEvent } from "../../contract/file-events.js";
import type { DeliveryStep } from "./delivery-step.js";

type Webhook = Config["webhooks"][number];

const TIMEOUT_MS = 15_000;
const REPORT_INTERVAL_MS = 3_600_000;
const PREFIX = "whsec_";
/** `openssl rand -base64` breaks a long secret into lines. */
const BASE64 = /^[\w+/\r\n-]+={0,2}$/;

export interface WebhookDeps {
  readonly clock: Clock;
  readonly log: Logger;
  readonly stopping: boolean;
  readonly stopSignal: AbortSignal;
  readonly timers: Timers;
  readonly notifyOperators: NotifyOperators;
}

/** Uses the URL in the current configuration. The events of a webhook that has been removed are dropped. */
export async function deliverWebhook(deps: WebhookDeps, step: DeliveryStep<WebhookDelivery>): Promise<void> {
  const { stopSignal, clock, timers } = deps;
  const { site } = step.leased;
  const webhook = site.config.webhooks.find(({ name }) => name === step.delivery.name);
  const failure = webhook && (await post(webhook, site.keys.secret(webhook.secret), step.delivery, stopSignal));
  if (!webhook || !failure) return step.finish();

  const { name, retryHours: hours } = webhook;
  const event = JSON.parse(step.delivery.body) as { type: string; timestamp: string; data: { id: string } };
  const isOverdue = hours !== undefined && fromDbTime(event.timestamp).plus({ hours }) <= clock.now();
  if (!isOverdue || deps.stopping) throw new RetryableError(`The webhook ${name} failed: ${failure}.`);

  // A receiver that is gone for good would otherwise cause a mail for every event.
  if (!timers.isSet(`webhook-report/${name}`)) {
    timers.set(`webhook-report/${name}`, REPORT_INTERVAL_MS, () => undefined);
    await deps.notifyOperators({
      subject: `the webhook ${name} is losing events`,
      text: `The webhook ${name} failed: ${failure}.\nEvents older than its retryHours are dropped, starting with ${event.type} of the file ${event.data.id}. Each is on its file's timeline.`,
    });
  }
  const entry = {
    file_id: event.data.id,
    event: "Webhook given up",
    detail: `${event.type} to ${name}`,
    staff_only: 1,
  };
  await step.finish((db) => addTimelineEvent(db, entry, clock.now()));
  deps.log.error({ webhook: name, type: event.type, file: event.data.id, cause: failure }, "an event was dropped");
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

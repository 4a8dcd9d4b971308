import { createHmac } from "node:crypto";
import type { HubContext } from "../daemon/context.js";
import type { Site } from "../site/site.js";
import { codeOf, messageOf, UserError } from "../system/errors.js";
import type { WebhookDelivery } from "./delivery.js";
import type { Errand } from "./publish.js";

const TIMEOUT_MS = 15_000;

export async function deliverWebhook(context: HubContext, errand: Errand<WebhookDelivery>): Promise<void> {
  await sendWebhook(context.site, errand.delivery, context.stopSignal);
  await errand.finish();
}

/** Signs as standardwebhooks.com describes. The address is read from the configuration now, and no redirect is followed. */
async function sendWebhook(site: Site, { id, name, body }: WebhookDelivery, stop: AbortSignal): Promise<void> {
  const webhook = site.config.webhooks.find((candidate) => candidate.name === name);
  if (!webhook) return;
  const secret = site.keys.secret(webhook.secret);
  const key = secret.startsWith("whsec_") ? Buffer.from(secret.slice(6), "base64") : secret;
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signature = createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64");
  const headers = {
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": `v1,${signature}`,
  };

  const request = new AbortController();
  const abort = (): void => request.abort(new Error("it did not answer in time"));
  const timer = setTimeout(abort, TIMEOUT_MS);
  stop.addEventListener("abort", abort);
  try {
    const response = await fetch(webhook.url, {
      method: "POST",
      headers,
      body,
      redirect: "manual",
      signal: request.signal,
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`it answered with the status ${response.status}`);
  } catch (error) {
    throw new UserError(`The webhook ${name} failed: ${codeOf((error as Error).cause) ?? messageOf(error)}.`);
  } finally {
    clearTimeout(timer);
    stop.removeEventListener("abort", abort);
  }
}

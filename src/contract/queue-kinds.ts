import type { Config } from "../config/schema.js";
import { mailboxQueue, OPERATORS_QUEUE } from "./delivery.js";

/** Identifies and describes the work on one queue. */
export function deliveringTo(queue: string): { kind: "delivery"; subject: string; what: string } {
  return { kind: "delivery", subject: queue, what: `Delivering to ${queue}` };
}

export function isMail(queue: string): boolean {
  return queue.split("/")[0] === OPERATORS_QUEUE;
}

export function isNotice(queue: string): boolean {
  return isMail(queue) || queue.startsWith("webhook/");
}

/** For a queue of files and markers. */
export function partnerIdOf(queue: string): string | undefined {
  return queue.startsWith(mailboxQueue("")) ? queue.slice(mailboxQueue("").length) : undefined;
}

/**
 * For a partner's mail queue, the queue of the files that the mail announces. Otherwise a queue that is always empty.
 */
export function mailboxQueueBefore(queue: string): string {
  return mailboxQueue(isMail(queue) ? queue.slice(OPERATORS_QUEUE.length + 1) : "");
}

/** Whether the queue's deliveries depend on another machine. */
export function isRemote({ partners, mail }: Config, queue: string): boolean {
  if (isNotice(queue)) return !isMail(queue) || mail.smtp !== undefined;
  return partners.get(partnerIdOf(queue) ?? "")?.push !== undefined;
}

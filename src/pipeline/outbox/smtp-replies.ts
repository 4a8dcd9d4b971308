// Classifies a mail server's refusal by its codes (RFC 5321 and RFC 3463), and never by its text.
import { printable } from "../../system/text.js";

export type FailureKind =
  /** Permanent. */
  | "bad-address"
  | "bad-message"
  /** 550, 551 or 553 with no enhanced code. Servers send these both for an unknown user and for a denied relay. */
  | "unexplained"
  | "address-deferred"
  | "message-deferred"
  /** The server's policy, which may block the whole site or only one address or message. */
  | "address-blocked"
  | "message-blocked"
  /** The connection ended before the message was sent. */
  | "cut-off"
  /** The connection ended after the message was sent and before the reply, so the server may have the message. */
  | "unconfirmed";

export interface Failure {
  address: string;
  kind: FailureKind;
  cause: string;
}

/** X.1.7 and X.1.8 are about the sender, and Postfix uses X.1.0 for an unknown one. */
const ABOUT_ADDRESS = /^(1\.([1-46]|10)|2\.\d+)$/;
/** Its content or its size. */
const ABOUT_MESSAGE = /^(6\.\d+|2\.3|3\.4)$/;

const MAX_CAUSE_LENGTH = 300;

function codesOf(reply: string): { code: number; enhanced: string | undefined } {
  const [, code, enhanced] = /^(\d{3})(?:[ -]#?[45]\.(\d+\.\d+))?/.exec(reply) ?? [];
  return { code: Number(code), enhanced };
}

export function isPermanent(reply: string): boolean {
  return codesOf(reply).code >= 500;
}

/** For the reply to RCPT. */
export function recipientFailure(reply: string): FailureKind {
  const { code, enhanced } = codesOf(reply);
  if (enhanced === undefined && [550, 551, 553].includes(code)) return "unexplained";
  const isAboutAddress = enhanced === undefined ? [450, 452, 552].includes(code) : ABOUT_ADDRESS.test(enhanced);
  if (!isAboutAddress) return "address-blocked";
  return isPermanent(reply) ? "bad-address" : "address-deferred";
}

/** For the reply to DATA, or to the message's end. */
export function messageFailure(reply: string): FailureKind {
  const { code, enhanced } = codesOf(reply);
  if (!isPermanent(reply)) return "message-deferred";
  const isAboutMessage = enhanced === undefined ? code >= 550 : ABOUT_MESSAGE.test(enhanced);
  return isAboutMessage ? "bad-message" : "message-blocked";
}

/** A server's reply, made safe for one line of a log or a mail. */
export function quoted(reply: string): string {
  return printable(reply.trim().replace(/\s+/g, " ").slice(0, MAX_CAUSE_LENGTH));
}

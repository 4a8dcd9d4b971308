import type { PartnerEvent } from "../config/schema.js";

/** The content of a mail. Mail is not secure, so it names files and never quotes their contents. */
export interface Notice {
  subject: string;
  text: string;
  /** The same content as `text`, for clients that show HTML. */
  html?: string;
  /** The file on whose timeline it shows. */
  fileId?: string;
  /** The mail reports another mail's failure to the operators. */
  isFailureReport?: boolean;
  /** A partner's mail without one is always sent, and at once. */
  event?: PartnerEvent;
  /** A specification gives its text, so no link is added. */
  isPrescribed?: boolean;
  /** The Message-ID before its @, if a later mail replies to it. */
  id?: string;
  /** The `id` of an earlier mail. */
  inReplyTo?: string;
}

export const FILE_NAME = "{file name}";

/** A longer summary or digest is split, so that no mail server refuses it for its size. */
export const ENTRIES_PER_MAIL = 2000;

/** Leaves out those that are empty. */
export function paragraphs(...texts: (string | false | undefined)[]): string {
  return texts.filter(Boolean).join("\n\n");
}

export const fileReady: Notice = {
  event: "ready",
  subject: `File ready: ${FILE_NAME}`,
  text: `The file ${FILE_NAME} is ready for you.`,
};

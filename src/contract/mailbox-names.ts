import type { Partner } from "../config/schema.js";
export const MARKER_SUFFIX = ".COB";
export const ENCRYPTION_SUFFIX = /\.(pgp|gpg|asc|aes)$/i;

/** Leaves room in a filesystem's 255 bytes for the number of a queued file. */
export const MAX_NAME_BYTES = 240;
/** The most parts that a path has below one of a mailbox's folders. */
export const MAX_DEPTH = 4;

/** A dot file, such as .DS_Store, or anything in a dot folder. */
export function isHidden(name: string): boolean {
  return /(^|\/)\./.test(name);
}

/** A name that a client uses while it uploads, and that waits for its rename. */
export function isTemporary(name: string): boolean {
  return isHidden(name) || /\.(filepart|part|partial|tmp)(\/|$)/i.test(name);
}

export function triggerSuffix(partner: Partner, inbox: { batchTrigger?: string }): string | undefined {
  return inbox.batchTrigger ?? partner.trigger;
}

export function hasSuffix(name: string, suffix: string): boolean {
  return name.toLowerCase().endsWith(suffix.toLowerCase());
}

/** The name under which a file waits while an earlier file of the same name is still unclaimed. */
export function queuedName(name: string, place: number): string {
  return `${name}.~${place}~`;
}

export function sentName(name: string): string {
  return name.replace(/\.~\d+~$/, "");
}

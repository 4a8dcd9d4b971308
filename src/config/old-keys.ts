// Keys that a partner is giving up. Each still logs in, verifies or decrypts through its last day. No output uses one.
import { DateTime } from "luxon";
import type { z } from "zod";
import * as value from "./values.js";

const oldKey = value
  .section({
    sshKey: value.text.optional(),
    pgpKey: value.text.optional(),
    aesKey: value.secret.optional(),
    /** The last day on which it works, in the site's `timeZone`. */
    until: value.calendarDate,
  })
  .refine(
    ({ sshKey, pgpKey, aesKey }) => [sshKey, pgpKey, aesKey].filter(Boolean).length === 1,
    "Give one of sshKey, pgpKey and aesKey, with until.",
  );

export const oldKeys = value.list(oldKey);

export type OldKey = z.infer<typeof oldKey>;

/** A partner's keys of one kind. The current ones come first, and then those that last longest. */
export function withOldKeys<Kind extends "sshKey" | "pgpKey" | "aesKey">(
  partner: { oldKeys: OldKey[] },
  kind: Kind,
  current: NoInfer<OldKey[Kind]>[],
): { key: NonNullable<OldKey[Kind]>; until?: string }[] {
  const all = [
    ...current.map((key) => ({ key, until: undefined })),
    ...partner.oldKeys
      .toSorted((a, b) => b.until.localeCompare(a.until))
      .map((old) => ({ key: old[kind], until: old.until })),
  ];
  return all.flatMap(({ key, until }) => (key ? [{ key, until }] : []));
}

/** A key without `until` is a current one, and does not end. */
export function hasEnded({ until }: { until?: string }, timeZone: string, at: DateTime): boolean {
  return until !== undefined && at >= DateTime.fromISO(until, { zone: timeZone }).plus({ days: 1 });
}

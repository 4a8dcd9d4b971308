// How a partner logs in to the hub's own SFTP server, and what it sees there.
import { posix } from "node:path";
import { z } from "zod";
import type { OldKey } from "./old-keys.js";
import * as value from "./values.js";

const PATH_ADVICE = "Use a path such as /upload/in, with forward slashes and no .. in it.";

/** Taken from the partner's root, with or without a slash at either end. */
const folderPath = value
  .matching(/^[^\p{Cc}\\]+$/u, PATH_ADVICE)
  .refine((path) => !path.split("/").includes(".."), PATH_ADVICE)
  .transform((path) => posix.resolve("/", path));

export const loginShape = {
  /** Replaces the id as the SFTP user name, and nowhere else. */
  loginName: value
    .matching(/^(?! )[^\p{C}]{1,64}(?<! )$/u, "Use up to 64 printable characters, with no space at either end.")
    .optional(),
  sshKeys: value.list(value.text),
  password: value.secret.optional(),
  requireBoth: value.flag.default(false),
  allowFrom: value.list(value.addressRange).default(["127.0.0.0/8", "::1"]),
  allowSshRsaSha1: value.flag.default(false),
  startFolder: folderPath.optional(),
  /** The path at which the partner sees each of the hub's folders. */
  folderNames: z.record(z.string(), folderPath, { error: "Use { FOLDER: PATH }." }).default({}),
};

type LoginSettings = z.infer<z.ZodObject<typeof loginShape>> & { id: string; oldKeys: OldKey[] };

export function loginNameOf({ id, loginName }: LoginSettings): string {
  return loginName ?? id;
}

/**
 * `requireBoth` without a key or a password is no error. Removing a stolen one must shut the partner out, and a failed
 * reload would leave it in.
 */
export function canLogIn(partner: LoginSettings): boolean {
  const { password, requireBoth } = partner;
  const held = [hasSshKey(partner), password !== undefined];
  return requireBoth ? held.every(Boolean) : held.some(Boolean);
}

export function hasSshKey({ sshKeys, oldKeys }: LoginSettings): boolean {
  return sshKeys.length > 0 || oldKeys.some(({ sshKey }) => sshKey);
}

export function* loginConflicts(
  partner: LoginSettings,
  earlier: Iterable<LoginSettings>,
): Generator<[setting: string, advice: string]> {
  const { id, loginName } = partner;
  for (const other of earlier) {
    if (loginName === other.id) yield ["loginName", "Another partner has this as its id."];
    else if (loginName && loginName === other.loginName) yield ["loginName", `${other.id} has this log-in name.`];
    if (id === other.loginName) yield ["id", `${other.id} has this as its log-in name.`];
  }
}

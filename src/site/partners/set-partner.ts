// What `partner add` and `partner set` can say about a partner, from flags or from a form.
import { readFile } from "node:fs/promises";
import { partnerKeyPath, passwordIn } from "../../config/keys.js";
import { passwordFromKeyFile } from "../../crypto/aes-crypt-keys.js";
import { checkCanEncryptTo, recipientAmong } from "../../crypto/pgp-keys.js";
import { publicSshKeyLines } from "../../crypto/ssh-keys.js";
import { flag, type Secret } from "../../config/values.js";
import { decodeText } from "../../records/encodings.js";
import { aboutFile, UserError } from "../../system/errors.js";
import type { Site } from "../site.js";
import { changePartner, type ChangedPartner, type ChangeOptions } from "./change-partner.js";
import type { PartnerEntry } from "./entries.js";
import type { NewFiles } from "./save-partner.js";
import { applySetting, removeSettings } from "./set-option.js";

/** A path on this machine, or what was uploaded, with a name for messages. A request must never supply a path. */
export type GivenFile = string | { name: string; content: Buffer };

/** Each that is given replaces the partner's earlier value. */
export interface PartnerSettings {
  sshKeyFiles?: GivenFile[];
  passwordFile?: GivenFile;
  pgpKeyFile?: GivenFile;
  aesKeyFile?: GivenFile;
  allowFrom?: string[];
  email?: string[];
  /** Further settings as KEY=VALUE. A dotted key names a nested setting, and a number in it an item of a list. */
  set?: string[];
  /** Settings that go back to their defaults. */
  unset?: string[];
}

export function setPartner(
  root: string,
  id: string,
  actor: string,
  settings: PartnerSettings,
  options?: ChangeOptions,
): Promise<ChangedPartner> {
  return changePartner(
    root,
    id,
    actor,
    (entry, { site, files }) => applySettings(site, id, entry, settings, files),
    options,
  );
}

/** Changes `entry`, and adds the copies of its keys and password to `files`. */
export async function applySettings(
  site: Site,
  id: string,
  entry: PartnerEntry,
  settings: PartnerSettings,
  files: NewFiles,
): Promise<void> {
  const { sshKeyFiles = [], passwordFile, pgpKeyFile, aesKeyFile, allowFrom, email, set = [], unset = [] } = settings;
  const partner = site.config.partners.get(id);
  const path = {
    password: pathOfCopy(site, id, "password", partner?.password),
    pgp: pathOfCopy(site, id, "pgp", partner?.pgpKey),
    aes: pathOfCopy(site, id, "aes", partner?.aesKey),
  };
  removeSettings(entry, unset);
  const sshKeys = await Promise.all(
    sshKeyFiles.map((file) => read(file, (bytes) => publicSshKeyLines(decodeText(bytes)))),
  );
  if (sshKeys.length > 0) entry.sshKeys = sshKeys.flat();
  if (passwordFile) entry.password = { file: path.password };
  if (allowFrom) entry.allowFrom = allowFrom;
  if (email) entry.email = email;
  if (pgpKeyFile) entry.pgpKey = path.pgp;
  if (aesKeyFile) entry.aesKey = { file: path.aes };
  for (const setting of set) applySetting(entry, setting);

  const allowLegacy = flag.safeParse(entry.allowLegacyPgp).data ?? false;
  if (pgpKeyFile) files.set(path.pgp, await read(pgpKeyFile, (bytes) => usablePgpKey(site, bytes, allowLegacy)));
  if (aesKeyFile) files.set(path.aes, await read(aesKeyFile, usableAesKey));
  if (passwordFile)
    files.set(path.password, await read(passwordFile, (bytes) => Buffer.from(`${passwordIn(bytes)}\n`)));
}

/** It replaces only a file that no other setting names, such as another partner's or an old key's. */
function pathOfCopy({ config }: Site, id: string, kind: "pgp" | "aes" | "password", current?: string | Secret): string {
  const settings = JSON.stringify([...config.partners.values()]);
  for (let number = 1; ; number++) {
    const path = partnerKeyPath(number === 1 ? id : `${id}.${number}`, kind);
    const uses = (text = ""): number => text.split(`${path}"`).length - 1;
    if (uses(settings) === uses(JSON.stringify(current))) return path;
  }
}

function read<Result>(file: GivenFile, use: (content: Buffer) => Result | Promise<Result>): Promise<Result> {
  if (typeof file === "string") return aboutFile(file, async () => use(await readFile(file)));
  return aboutFile(file.name, async () => use(file.content));
}

function usableAesKey(content: Buffer): Buffer {
  passwordFromKeyFile(content);
  return content;
}

async function usablePgpKey(site: Site, content: Buffer, allowLegacy: boolean): Promise<Buffer> {
  const { keys, problem } = await site.keys.partnerPgpKeys(content, site.config);
  if (problem) throw new UserError(problem);
  await checkCanEncryptTo(await recipientAmong(keys, allowLegacy), allowLegacy);
  return Buffer.from(keys.map((key) => key.armor()).join(""));
}

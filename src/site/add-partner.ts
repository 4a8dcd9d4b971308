import { readFile, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { isMap, isSeq, type Document } from "yaml";
import { partnerKeyPath, passwordIn } from "../config/keys.js";
import { canLogIn } from "../config/login.js";
import type { Partner } from "../config/schema.js";
import { passwordFromKeyFile } from "../crypto/aes-crypt-keys.js";
import { checkCanEncryptTo, recipientAmong } from "../crypto/pgp-keys.js";
import { publicSshKeyLines } from "../crypto/ssh-keys.js";
import { formatsSentBy } from "../exchanges/index.js";
import { decodeText } from "../records/encodings.js";
import { makeFolder, writeWhole } from "../system/durable.js";
import { aboutFile, UserError } from "../system/errors.js";
import { describeProblem, YamlError } from "../system/yaml-text.js";
import { edited, saveConfig, withConfigLock } from "./change-config.js";
import { applySetting } from "./set-option.js";
import type { Site } from "./site.js";

export interface NewPartner {
  id: string;
  exchange: string;
  role?: string;
  sshKeyFiles: string[];
  passwordFile?: string;
  pgpKeyFile?: string;
  aesKeyFile?: string;
  allowFrom?: string[];
  email?: string[];
  /** Further settings as KEY=VALUE. A dotted key names a nested setting, and a number in it an item of a list. */
  set?: string[];
}

/** Adds a partner to the configuration, keeping its comments, and copies the partner's key and password into the site. */
export function addPartner(root: string, request: NewPartner): Promise<Partner> {
  return withConfigLock(root, (site) => addTo(site, request));
}

async function addTo(site: Site, request: NewPartner): Promise<Partner> {
  const { id, passwordFile, pgpKeyFile, aesKeyFile } = request;
  if (site.config.partners.has(id))
    throw new UserError(`There is a partner "${id}" already. Edit it in ${site.paths.config}.`);
  const keyPath = partnerKeyPath(id, pgpKeyFile ? "pgp" : "aes");
  const passwordPath = partnerKeyPath(id, "password");
  const sshKeys = await Promise.all(
    request.sshKeyFiles.map((path) => aboutFile(path, async () => publicSshKeyLines(decodeText(await readFile(path))))),
  );
  const entry = {
    id,
    exchange: request.exchange,
    role: request.role,
    sshKeys: sshKeys.length > 0 ? sshKeys.flat() : undefined,
    password: passwordFile && { file: passwordPath },
    allowFrom: request.allowFrom,
    email: request.email,
    pgpKey: pgpKeyFile && keyPath,
    aesKey: aesKeyFile && { file: keyPath },
  };
  const changed = await explainingErrors(() =>
    edited(site, (document) => addEntry(document, entry, request.set ?? [])),
  );
  const partner = changed.partner(id);
  await explainingErrors(() => formatsSentBy(partner, site.paths.root));
  await explainingErrors(() => checkReachable(partner, changed));

  const copies = new Map<string, Buffer>();
  const keyFile = pgpKeyFile ?? aesKeyFile;
  if (keyFile)
    copies.set(keyPath, await aboutFile(keyFile, async () => usableKey(site, await readFile(keyFile), partner)));
  if (passwordFile) {
    const password = await aboutFile(passwordFile, async () => passwordIn(await readFile(passwordFile)));
    copies.set(passwordPath, Buffer.from(`${password}\n`));
  }
  try {
    for (const [path, content] of copies) {
      await makeFolder(dirname(join(site.paths.root, path)));
      await writeWhole(join(site.paths.root, path), [content], 0o600);
    }
    // A password's variable may be set for the daemon alone.
    const hasPasswordFile = partner.password && "file" in partner.password;
    if (hasPasswordFile || hasOwnServer(partner)) await explainingErrors(() => changed.checkKeys());
    await changed.makeMailboxes();
    await saveConfig(changed);
  } catch (error) {
    for (const path of copies.keys()) await rm(join(site.paths.root, path), { force: true });
    throw error;
  }
  return partner;
}

function hasOwnServer(partner: Partner): boolean {
  return partner.push !== undefined || partner.pull !== undefined;
}

function checkReachable(partner: Partner, { config }: Site): void {
  if (canLogIn(partner)) return;
  if (partner.requireBoth) throw new UserError("  requireBoth needs both --ssh-key and a password (--password-file).");
  if (hasOwnServer(partner) || !config.sftp.enabled) return;
  throw new UserError(
    "  It has no way to exchange files. Give it a log-in with --ssh-key or --password-file, or its own server with the setting push or pull.",
  );
}

function addEntry(document: Document, entry: object, settings: string[]): void {
  const node = document.createNode(entry);
  if (isMap(node)) for (const setting of settings) applySetting(document, node, setting);
  if (!isSeq(document.get("partners"))) document.set("partners", document.createNode([]));
  const partners = document.get("partners");
  if (isSeq(partners)) {
    partners.flow = false;
    partners.add(node);
  }
}

async function explainingErrors<Result>(check: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(
      `The partner was not added.\n${error instanceof YamlError ? describeUnsaved(error) : error.message}`,
    );
  }
}

/** The partner's lines were never saved, so its settings are named without a line number. */
function describeUnsaved({ fileName, problems }: YamlError): string {
  const lines = problems.map((problem) => {
    const [list, , ...setting] = problem.setting ?? [];
    const isOfPartner = list === "partners" && setting.length > 0;
    return isOfPartner ? describeProblem({ ...problem, setting }) : describeProblem(problem, fileName);
  });
  return lines.join("\n");
}

async function usableKey(site: Site, content: Buffer, partner: Partner): Promise<Buffer> {
  if (partner.aesKey) {
    passwordFromKeyFile(content);
    return content;
  }
  const { keys, problem } = await site.keys.partnerPgpKeys(content, site.config);
  if (problem) throw new UserError(problem);
  await checkCanEncryptTo(await recipientAmong(keys, partner.allowLegacyPgp), partner.allowLegacyPgp);
  return Buffer.from(keys.map((key) => key.armor()).join(""));
}

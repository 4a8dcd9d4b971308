import { existsSync } from "node:fs";
import { chmod, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { Keyring } from "../crypto/keyring.js";
import { generatePgpKey } from "../crypto/pgp-keys.js";
import { generateSshKey } from "../crypto/ssh-keys.js";
import { Clock } from "../system/clock.js";
import { makeFolder, writeWhole } from "../system/durable.js";
import { UserError } from "../system/errors.js";
import { openSiteStore } from "./open-store.js";
import { SitePaths } from "../config/paths.js";
import { Site } from "./site.js";

export interface NewSite {
  sftpPort: number;
  webPort: number;
  sandbox: boolean;
  clock?: Clock;
}

export async function createSite(root: string, options: NewSite): Promise<Site> {
  const paths = new SitePaths(root);
  const existing = [paths.config, paths.database, paths.postgresId].find(existsSync);
  if (existing) throw new UserError(`${existing} is already there, and init never overwrites. Choose another folder.`);
  const site = new Site(paths, configText(options));

  await makeFolder(paths.mailboxes);
  // The mailboxes may hold plaintext. Group access is for an external SFTP server that runs as another user.
  await chmod(paths.data, 0o750);
  await makeKeys(paths.keys);
  await writeWhole(paths.config, [Buffer.from(site.configText)]);
  const db = await openSiteStore(site, options.clock ?? new Clock());
  await db.destroy();
  return site;
}

/** A key that is already there is kept, so that a site can be made around keys that partners know. */
async function makeKeys(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const lacks = (name: string): boolean => !existsSync(join(folder, name));
  const write = async (name: string, text: string, mode: number): Promise<void> => {
    if (lacks(name)) await writeWhole(join(folder, name), [Buffer.from(text)], mode);
  };
  await write("site.key", Keyring.generate(), 0o600);
  const sshKeys = [
    ["ssh_host_ed25519_key", "ed25519"],
    ["ssh_host_ecdsa_key", "ecdsa"],
    ["ssh_host_rsa_key", "rsa"],
    ["ssh_push_key", "ed25519"],
  ] as const;
  // An RSA key takes a second or more, so the hub's is made in the background while the server's is.
  const hubKey = lacks("hub.key.asc") ? generatePgpKey("batchdock hub") : undefined;
  for (const [name, type] of sshKeys) {
    if (!lacks(name)) continue;
    const pair = generateSshKey(type);
    await write(name, pair.private, 0o600);
    await write(`${name}.pub`, `${pair.public}\n`, 0o644);
  }
  if (hubKey) {
    const pair = await hubKey;
    await write("hub.key.asc", pair.privateKey, 0o600);
    await write("hub.pub.asc", pair.publicKey, 0o644);
  }
}

function configText({ sftpPort, webPort, sandbox }: NewSite): string {
  return `# Every setting is explained in batchdock's config/batchdock.example.yaml.
version: 1

# A sandbox obeys BATCHDOCK_CLOCK. Never turn this on for real files.
sandbox: ${String(sandbox)}

sftp:
  # Use 0.0.0.0 or :: to let other machines connect.
  host: 127.0.0.1
  port: ${sftpPort}
  # No SHA-1, for partners' clients and towards their servers. "compatible" allows it.
  algorithms: modern
  remoteAlgorithms: modern
  # The most connections that have not logged in yet.
  pendingLogins: 1000
  pendingLoginsPerAddress: 250

web:
  port: ${webPort}

# Until an smtp server is named here, mail is written to data/mail/.
mail:
  from: batchdock@localhost
  operators: [root@localhost]

# Add partners with: batchdock partner add
partners: []
`;
}

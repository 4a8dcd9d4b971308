// The Batch Profile of e4641 section 3.1.1, for a partner of any exchange: what both ends must agree on. It goes to the
// partner, so it holds no secret, no path on the hub, and nothing about another partner.
import type { Key } from "openpgp";
import { canLogIn, loginNameOf } from "../../config/login.js";
import { reliesOnKey, remoteServersOf, type RemoteSettings, type RemoteUse } from "../../config/remote-server.js";
import type { Partner, Push } from "../../config/schema.js";
import { ownSettings } from "../../config/values.js";
import { scheduleOf } from "../../contract/job-times.js";
import { lineOf, parseHostKeyPin, publicHalfOf, publicSshKeyLines } from "../../crypto/ssh-keys.js";
import { formatsSentBy, roleOf } from "../../exchanges/index.js";
import { describeExpectation } from "../expected/words.js";
import { FolderTree } from "../folder-tree.js";
import { jobNamed } from "../jobs.js";
import { pgpKeyInfo } from "../pgp-inventory.js";
import type { Site } from "../site.js";
import type { Profile } from "./profile-shape.js";
import { sftpAddress } from "./sftp-address.js";

/** `sftpPort` is the one that a running daemon listens on. */
export async function profileOf(site: Site, partner: Partner, sftpPort = site.config.sftp.port): Promise<Profile> {
  const { config, keys } = site;
  const { id, exchange, role, pgpKey, aesKey } = partner;
  const { mustEncrypt = false, folders, profile, settings } = roleOf(partner);
  // Another server shows the hub's own folders, and has log-ins of its own.
  const tree = new FolderTree(config.sftp.enabled ? partner : { ...partner, folderNames: {} });
  const values: Record<string, unknown> = ownSettings(settings, partner.settings);
  const hubKey = (await site.hubPgpKeys()).at(-1);
  return {
    id,
    exchange,
    role,
    sandbox: config.sandbox,
    hub: {
      address: sftpAddress(config, sftpPort) ?? null,
      hostKeys: config.sftp.enabled
        ? config.sftp.hostKeys.map((path) => fingerprintOf(publicHalfOf(keys.file(path))))
        : [],
      pgpKey: hubKey && !aesKey ? await shownPgpKey(hubKey) : null,
      console: (config.web.enabled && config.web.url) || null,
      mailFrom: config.mail.from,
      contacts: config.mail.contacts,
    },
    login:
      config.sftp.enabled && canLogIn(partner)
        ? {
            userName: loginNameOf(partner),
            sshKeys: partner.sshKeys.flatMap(publicSshKeyLines).map(fingerprintOf),
            hasPassword: partner.password !== undefined,
            requireBoth: partner.requireBoth,
            allowFrom: partner.allowFrom,
            startFolder: partner.startFolder ?? null,
          }
        : null,
    servers: await Promise.all(remoteServersOf(partner).map(([use, server]) => shownServer(site, use, server))),
    files: {
      sendsTo: tree.namesOf(folders.filter(({ inbox }) => inbox)),
      fetchesFrom: tree.namesOf(folders.filter(({ inbox }) => !inbox)),
      trigger: folders.find(({ inbox }) => inbox?.batchTrigger)?.inbox?.batchTrigger ?? partner.trigger ?? null,
      formats: (await formatsSentBy(partner, site.paths.root)).map(({ name }) => name),
      settings: Object.fromEntries(
        Object.entries(profile?.settings ?? {}).flatMap(([name, label]) =>
          typeof values[name] === "string" ? [[label, values[name]]] : [],
        ),
      ),
    },
    encryption: {
      kind: pgpKey ? "pgp" : aesKey ? "aes" : "none",
      pgpKey: pgpKey ? await shownPgpKey(await keys.pgpRecipient(pgpKey, partner.allowLegacyPgp, config)) : null,
      aesVersion: aesKey ? partner.aesVersion : null,
      mustEncrypt: mustEncrypt || partner.requireEncryption || partner.requireSignature,
      mustSign: partner.requireSignature,
      outputsAreSigned: partner.signOutputs,
    },
    contacts: partner.email,
    times: [...timesOf(site, partner)],
  };
}

function fingerprintOf(keyOrPin: string): string {
  const { type, fingerprint } = parseHostKeyPin(keyOrPin);
  return type ? `${type} ${fingerprint}` : fingerprint;
}

async function shownPgpKey(key: Key): Promise<Profile["hub"]["pgpKey"]> {
  const { fingerprint, expires } = await pgpKeyInfo(key, "");
  return { fingerprint, expiresAt: expires?.toISOString() ?? null };
}

async function shownServer(
  { keys }: Site,
  use: RemoteUse,
  server: RemoteSettings & Partial<Pick<Push, "folders">>,
): Promise<Profile["servers"][number]> {
  const { host, port, user, folder, folders = {}, hostKey, password } = server;
  return {
    use,
    host,
    port,
    user,
    folder,
    folders,
    hostKeys: hostKey.map(fingerprintOf),
    hubKey: reliesOnKey(server) ? lineOf((await keys.remoteKey(server)).parsed) : null,
    hasPassword: password !== undefined,
  };
}

function* timesOf({ config }: Site, partner: Partner): Generator<Profile["times"][number]> {
  const { profile, folders } = roleOf(partner);
  const { expect, pull, collectWithinHours, digest } = partner;
  for (const [name, what] of Object.entries(profile?.jobs ?? {})) {
    const { at, zone, days } = scheduleOf(jobNamed(name), config);
    yield { what, when: `${at.join(" and ")} ${zone}, ${days}` };
  }
  for (const { inbox } of folders)
    if (inbox?.businessDaysIn)
      yield { what: "Files are processed", when: `On business days in ${inbox.businessDaysIn}` };
  for (const entry of expect) yield { what: "Expected", when: describeExpectation(entry) };
  if (pull) yield { what: "The hub looks for files", when: `Every ${pull.everySeconds} seconds` };
  if (collectWithinHours) yield { what: "Outputs must be collected", when: `Within ${collectWithinHours} hours` };
  if (digest) yield { what: "Daily digest", when: `${digest.at} ${digest.zone ?? config.timeZone}` };
}

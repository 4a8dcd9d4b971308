import { canLogIn } from "../config/login.js";
import { remoteServersOf } from "../config/remote-server.js";
import type { Partner } from "../config/schema.js";
import {
  ALGORITHM_KINDS,
  ALGORITHM_SETS,
  isWeak,
  offeredByServer,
  RSA_SHA1,
  type Algorithms,
} from "../config/ssh-policy.js";
import { publicHalfOf } from "../crypto/ssh-keys.js";
import { hasOwnMac } from "../pipeline/sftp-client/kex-init.js";
import type { Site } from "../site/site.js";
import { recentSshClients, type SshClient } from "../site/ssh-clients.js";
import { printable } from "../system/text.js";
import type { Observation } from "./check.js";

interface Remark {
  text: string;
  isWarning?: boolean;
}

/** Says where weak algorithms are still allowed, and which partners need them. */
export async function checkSshPolicy(site: Site): Promise<Observation> {
  const remarks = [...(site.config.sftp.enabled ? await aboutServer(site) : []), ...aboutRemoteServers(site)];
  const text = remarks.map((remark) => remark.text).join(" ") || "The hub makes and accepts no SSH connections.";
  return remarks.some(({ isWarning }) => isWarning) ? { warning: text } : text;
}

async function aboutServer({ config, keys, paths }: Site): Promise<Remark[]> {
  const { algorithms, hostKeys } = config.sftp;
  const publicKeys = hostKeys.map((path) => publicHalfOf(keys.file(path)));
  const current = offeredByServer(algorithms, publicKeys);
  const modern = offeredByServer(ALGORITHM_SETS.modern, publicKeys);
  const weak = weakAmong(current);
  const partners = [...config.partners.values()].filter(canLogIn);
  const [lockedOut, needMore, unseen]: [string[], string[], string[]] = [[], [], []];
  for (const partner of partners) {
    const clients = await recentSshClients(paths, partner.id);
    if (clients.length === 0) unseen.push(partner.id);
    for (const client of clients) {
      const [now, underModern] = [needsOf(partner, client, current), needsOf(partner, client, modern)];
      if (now) lockedOut.push(now);
      else if (underModern) needMore.push(underModern);
    }
  }
  const exceptions = partners.filter(({ allowSshRsaSha1 }) => allowSshRsaSha1).map(({ id }) => id);
  const remarks: Remark[] = [
    { text: weak ? `The server offers weak algorithms: ${weak}.` : "The server offers no SHA-1 or CBC." },
    ...warningOf("Locked out by sftp.algorithms", lockedOut),
    ...warningOf("Would be locked out by sftp.algorithms: modern", needMore),
    ...warningOf("May sign with SHA-1, by allowSshRsaSha1", exceptions),
  ];
  if (weak && unseen.length > 0) remarks.push({ text: `No log-in is on record for ${unseen.join(", ")}.` });
  else if (weak && needMore.length === 0) remarks.push({ text: "No partner needs them: set sftp.algorithms: modern." });
  return remarks;
}

function aboutRemoteServers({ config }: Site): Remark[] {
  const servers = [...config.partners.values()].flatMap((partner) =>
    remoteServersOf(partner).map(([use, { allowAlgorithms }]) => ({ id: partner.id, use, allowAlgorithms })),
  );
  if (servers.length === 0) return [];
  const weak = weakAmong(config.sftp.remoteAlgorithms);
  const exceptions = servers
    .filter(({ allowAlgorithms }) => allowAlgorithms.length > 0)
    .map(({ id, use, allowAlgorithms }) => `${id} (${use}: ${allowAlgorithms.join(", ")})`);
  const text = weak
    ? `Push and pull offer weak algorithms (sftp.remoteAlgorithms): ${weak}.`
    : "Push and pull offer no SHA-1 or CBC.";
  return [{ text }, ...warningOf("Offered more, by allowAlgorithms", exceptions)];
}

function warningOf(label: string, partners: string[]): Remark[] {
  return partners.length > 0 ? [{ text: `${label}: ${partners.join("; ")}.`, isWarning: true }] : [];
}

function weakAmong({ kex, hostKey, cipher, mac }: Algorithms): string {
  return [...kex, ...hostKey, ...cipher, ...mac].filter(isWeak).join(", ");
}

/** Returns `undefined` if the client can log in to a server that offers these. */
function needsOf(partner: Partner, client: SshClient, server: Algorithms): string | undefined {
  const { software, address, day, offer, signature } = client;
  const agreed = (kind: keyof typeof offer): string | undefined =>
    offer[kind].find((name) => server[kind].includes(name));
  const needs = (["kex", "hostKey", "cipher", "mac"] as const)
    .filter((kind) => !agreed(kind) && (kind !== "mac" || !hasOwnMac(agreed("cipher"))))
    .map((kind) => `${ALGORITHM_KINDS[kind]} ${offer[kind].join(" or ")}`);
  if (signature && !(signature === RSA_SHA1 ? partner.allowSshRsaSha1 : server.signature.includes(signature)))
    needs.push(`signature ${signature}`);
  if (needs.length === 0) return undefined;
  return printable(`${partner.id} (${software}, last from ${address} on ${day}) needs ${needs.join(", and ")}`);
}

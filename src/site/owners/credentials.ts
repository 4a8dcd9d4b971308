import type { Partner } from "../../config/schema.js";
import { remoteServersOf } from "../../config/remote-server.js";
import type { Secret } from "../../config/values.js";
import type { Site } from "../site.js";

/** The key itself, without the options and the comment of its line. */
const SSH_KEY = /AAAA[A-Za-z0-9+/]{20,}/;

/**
 * What shows that an entry is a partner that the hub has seen before: keyed hashes of its keys, its password and its
 * accounts on its own servers, as JSON. It is null if the partner has none of these.
 */
export function credentialsOf({ keys, keyring }: Site, partner: Partner): string | null {
  // A variable may be set for the daemon alone, and a command must come to the same result.
  const read = (secret: Secret): string => ("env" in secret ? `$${secret.env}` : keys.secret(secret));
  const found = [partner, ...partner.oldKeys].flatMap(({ pgpKey, aesKey }) => [
    ...(pgpKey ? [read({ file: pgpKey })] : []),
    ...(aesKey ? [read(aesKey)] : []),
  ]);
  for (const line of [...partner.sshKeys, ...partner.oldKeys.flatMap(({ sshKey }) => sshKey ?? [])])
    found.push(SSH_KEY.exec(line)?.[0] ?? line);
  if (partner.password) found.push(read(partner.password));
  for (const [, { user, host, port }] of remoteServersOf(partner)) found.push(`${user}@${host}:${port}`);
  const hashes = new Set(found.map((text) => keyring.lookupHash(`credential ${text}`)));
  return hashes.size > 0 ? JSON.stringify([...hashes].sort()) : null;
}

export function shareCredential(some: string, others: string | null): boolean {
  const known = new Set(JSON.parse(some) as string[]);
  return (JSON.parse(others ?? "[]") as string[]).some((hash) => known.has(hash));
}

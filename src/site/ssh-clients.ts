// The SSH clients with which each partner has logged in, so that `doctor` can tell whom a stricter policy would lock out.
// They are in a small file for each partner, because a log-in must not wait for the database. If two nodes write it at
// once, the client that is lost is recorded again at a later log-in.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import type { SitePaths } from "../config/paths.js";
import { makeFolder, writeWhole } from "../system/durable.js";

const MAX_CLIENTS = 16;
/** A client that has been replaced stops counting. This leaves room for one that runs monthly. */
const RECENT_MS = 45 * 86_400_000;

const names = z.array(z.string());

const clientSchema = z.object({
  software: z.string(),
  address: z.string(),
  /** In UTC, by the real clock. */
  day: z.string(),
  offer: z.object({ kex: names, hostKey: names, cipher: names, mac: names }),
  /** Absent after a log-in by password alone. */
  signature: z.string().optional(),
});

const fileSchema = z.object({ version: z.literal(1), clients: z.array(clientSchema) });

export type SshClient = z.infer<typeof clientSchema>;

export function sshClientsPath({ data }: SitePaths, partnerId: string): string {
  return join(data, "ssh-clients", `${partnerId}.json`);
}

/** The latest first. A file that is missing or damaged means that none has been seen. */
async function readClients(paths: SitePaths, partnerId: string): Promise<SshClient[]> {
  return readFile(sshClientsPath(paths, partnerId), "utf8")
    .then((text) => fileSchema.parse(JSON.parse(text)).clients)
    .catch(() => []);
}

/** Those of the partner's last weeks of activity, however long ago that was. */
export async function recentSshClients(paths: SitePaths, partnerId: string): Promise<SshClient[]> {
  const clients = await readClients(paths, partnerId);
  const latest = Math.max(...clients.map(({ day }) => Date.parse(day)));
  return clients.filter(({ day }) => latest - Date.parse(day) <= RECENT_MS);
}

/** Writes at most once a day for each client. */
export async function noteSshClient(paths: SitePaths, partnerId: string, client: SshClient): Promise<void> {
  const identity = ({ software, offer, signature }: SshClient): string =>
    JSON.stringify([software, offer.kex, offer.hostKey, offer.cipher, offer.mac, signature]);
  const isSame = (other: SshClient): boolean => identity(other) === identity(client);
  const known = await readClients(paths, partnerId);
  if (known.find(isSame)?.day === client.day) return;
  const clients = [client, ...known.filter((other) => !isSame(other))].slice(0, MAX_CLIENTS);
  const path = sshClientsPath(paths, partnerId);
  await makeFolder(join(path, ".."));
  await writeWhole(path, [Buffer.from(JSON.stringify({ version: 1, clients }))]);
}

// The settings that a daemon reads only as it starts. It saves them, so that `doctor` can report a needed restart.
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { z } from "zod";
import type { Site } from "./site.js";

/** Each setting's value as text, by its name. */
export type StartSettings = Record<string, string>;

const savedSchema = z.object({ version: z.literal(1), settings: z.record(z.string(), z.string()) });

/** A port that the command line gives is left out, since the setting then has no effect. */
export function startSettings(site: Site, given: { sftpPort?: number; webPort?: number } = {}): StartSettings {
  const { sftp, web, intake, database, sandbox } = site.config;
  const target = site.database;
  const values = {
    sandbox,
    "sftp.enabled": sftp.enabled,
    ...(sftp.enabled && { "sftp.host": sftp.host, ...(given.sftpPort === undefined && { "sftp.port": sftp.port }) }),
    "web.enabled": web.enabled,
    ...(web.enabled && {
      "web.host": web.host,
      ...(given.webPort === undefined && { "web.port": web.port }),
      "web.tls": web.tls !== undefined,
      "web.trustedProxies": web.trustedProxies,
    }),
    "intake.polling": intake.polling,
    "intake.workers": intake.workers,
    "intake.workerHeapBytes": intake.workerHeapBytes,
    // It may hold a password.
    "database.url": "url" in target ? site.keyring.lookupHash(target.url) : "",
    "database.lockSeconds": database.lockSeconds,
    ...(site.isShared && { "database.takeoverSeconds": database.takeoverSeconds }),
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)]));
}

/** The names of the settings whose change needs a restart. */
export function changedSince(started: StartSettings, site: Site): string[] {
  return Object.entries(startSettings(site))
    .filter(([name, value]) => name in started && started[name] !== value)
    .map(([name]) => name);
}

/** Returns a function that removes the saved file. `node` is absent on SQLite, which has one daemon. */
export async function saveStartSettings(
  site: Site,
  settings: StartSettings,
  node?: string,
): Promise<() => Promise<void>> {
  const path = savedPath(site, node);
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, JSON.stringify({ version: 1, settings }));
  } catch {
    // A full disk must not keep the daemon from starting, and the log also reports a needed restart.
  }
  return () => rm(path, { force: true }).catch(() => undefined);
}

/** For a running daemon. A process that saved no settings, such as a command, needs no restart. */
export async function awaitingRestart(site: Site, node?: string): Promise<string[]> {
  const saved = await readFile(savedPath(site, node), "utf8")
    .then((text) => savedSchema.parse(JSON.parse(text)))
    .catch(() => undefined);
  return saved ? changedSince(saved.settings, site) : [];
}

function savedPath({ paths }: Site, node = "daemon"): string {
  return join(paths.running, `${encodeURIComponent(node)}.json`);
}

// Taking an arrival is one rename, out of the partner's reach and into a claim: a folder that also holds a note of what
// it is. So the partner cannot change it while it is copied to the vault, and a crash leaves it in exactly one place.
import { lstat, readdir, readFile, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import type { SitePaths } from "../site/paths.js";
import { crashPoint } from "../system/crash-points.js";
import { makeFolder, moveSynced, writeWhole } from "../system/durable.js";
import { unlessMissing } from "../system/errors.js";
import type { Trigger } from "./trigger.js";

export interface ClaimNote {
  version: 1;
  id: string;
  partner: string;
  folder: string;
  name: string;
  /** Business time. */
  receivedAt: string;
  /** Real time, which orders the claims of different partners. */
  arrivedMs: number;
  trigger?: Trigger;
  /** False for a trigger that closes nothing. */
  hasPayload: boolean;
}

export interface Claim extends ClaimNote {
  path: string;
  payloadPath: string;
}

const NOTE = "claim.json";

/** Gives `undefined` where the partner took the file back first. One partner's claims are made one at a time. */
export async function makeClaim(
  paths: SitePaths,
  note: ClaimNote,
  source: string | undefined,
): Promise<Claim | undefined> {
  const last = (await claimNames(paths, note.partner)).at(-1) ?? "0";
  const path = join(paths.claims, note.partner, `${String(parseInt(last) + 1).padStart(12, "0")}-${note.id}`);
  const claim = withPaths(note, path);
  try {
    await makeFolder(path);
    await writeWhole(join(path, NOTE), [Buffer.from(JSON.stringify(note))]);
    crashPoint("take.noted");
    if (source) await moveSynced(source, claim.payloadPath);
    crashPoint("take.moved");
    return claim;
  } catch (error) {
    if (await unlessMissing(lstat(claim.payloadPath))) throw error;
    await removeClaim(claim);
    if (source && !(await unlessMissing(lstat(source)))) return undefined;
    throw error;
  }
}

/** A partner's claims in order. One that was cut off before its rename took nothing, and only whoever makes them may clear it away. */
export async function listClaims(paths: SitePaths, partnerId: string, { clear }: { clear: boolean }): Promise<Claim[]> {
  const claims: Claim[] = [];
  for (const name of await claimNames(paths, partnerId)) {
    const path = join(paths.claims, partnerId, name);
    const text = await unlessMissing(readFile(join(path, NOTE), "utf8"));
    const claim = text === undefined ? undefined : withPaths(JSON.parse(text) as ClaimNote, path);
    if (claim && (!claim.hasPayload || (await unlessMissing(lstat(claim.payloadPath))))) claims.push(claim);
    else if (clear) await rm(path, { recursive: true, force: true });
  }
  return claims;
}

export async function partnersWithClaims(paths: SitePaths): Promise<string[]> {
  return (await unlessMissing(readdir(paths.claims))) ?? [];
}

export function removeClaim(claim: Claim): Promise<void> {
  return rm(claim.path, { recursive: true, force: true });
}

/** The same claim, as other paths reach it. */
export function claimIn(paths: SitePaths, claim: Claim): Claim {
  return withPaths(claim, join(paths.claims, claim.partner, basename(claim.path)));
}

function withPaths(note: ClaimNote, path: string): Claim {
  return { ...note, path, payloadPath: join(path, "payload") };
}

export async function claimNames(paths: SitePaths, partnerId: string): Promise<string[]> {
  return ((await unlessMissing(readdir(join(paths.claims, partnerId)))) ?? []).sort();
}

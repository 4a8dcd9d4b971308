// This runs in the partner's queue, which alone puts outputs and markers in its mailbox. So none can be replaced by a
// newer one between being judged and being removed.
import { rm, rmdir } from "node:fs/promises";
import { posix } from "node:path";
import type { DateTime } from "luxon";
import type { Partner } from "../../config/schema.js";
import { hasSuffix, MARKER_SUFFIX, sentName, triggerSuffix } from "../../contract/mailbox-names.js";
import { walk, walkFiles, type Entry } from "../../contract/mailbox-walk.js";
import { roleOf } from "../../exchanges/index.js";
import { KEYS_PER_QUERY } from "../../store/bulk.js";
import type { FileRow } from "../../store/tables.js";
import { fileSource, sha256Of } from "../../system/bytes.js";
import { toDbTime } from "../../system/clock.js";
import { chunksOf, groupBy } from "../../system/collections.js";
import { unlessMissing } from "../../system/errors.js";
import type { PauseBarrier } from "../../system/pause-barrier.js";
import { stampOf } from "../mailbox/stamp.js";
import type { Leased } from "../runtime/leased.js";

interface Mailbox {
  leased: Leased;
  barrier: PauseBarrier;
  partner: Partner;
}

/** A folder that cannot be read must not hold up the outputs that are queued behind this. */
const SKIP_DENIED = { onDenied: (): void => undefined };

export async function removeCollectedOutputs(mailbox: Mailbox, before: DateTime): Promise<number> {
  const { leased, barrier, partner } = mailbox;
  const isSpent = ({ status, collected_at }: FileRow): boolean =>
    status === "delivered" && collected_at !== null && collected_at < toDbTime(before);
  let count = 0;
  for (const folder of roleOf(partner).folders.filter(({ inbox }) => !inbox)) {
    const entries = await walkFiles(leased.site.paths.mailbox(partner.id, folder.name), SKIP_DENIED);
    const files = entries.filter(({ stats }) => stats.isFile());
    for await (const { entry, outputs, isCertain } of withOutputs(mailbox, files)) {
      const path = leased.site.paths.mailbox(partner.id, folder.name, entry.name);
      if (outputs.length === 0 || !outputs.every(isSpent)) continue;
      if (!isCertain && !(await holdsOneOf(path, outputs))) continue;
      await barrier.run(() => rm(path, { force: true }));
      count++;
    }
  }
  return count;
}

/** Each file with the outputs that it may be. A restore changes its stamp, and then it may be any of its name. */
async function* withOutputs(
  { leased, partner }: Mailbox,
  entries: Entry[],
): AsyncGenerator<{ entry: Entry; outputs: FileRow[]; isCertain: boolean }> {
  const own = leased.db
    .selectFrom("files")
    .selectAll()
    .where("partner", "=", partner.id)
    .where("direction", "=", "out");
  for (const chunk of chunksOf(entries, KEYS_PER_QUERY)) {
    const [stamps, names] = [chunk.map(({ stats }) => stampOf(stats)), chunk.map(({ name }) => sentName(name))];
    const byStamp = groupBy(await own.where("stamp", "in", stamps).execute(), ({ stamp }) => stamp ?? "");
    const byName = groupBy(await own.where("name", "in", names).execute(), ({ name }) => name);
    for (const entry of chunk) {
      const stamped = byStamp.get(stampOf(entry.stats));
      yield { entry, outputs: stamped ?? byName.get(sentName(entry.name)) ?? [], isCertain: stamped !== undefined };
    }
  }
}

async function holdsOneOf(path: string, outputs: FileRow[]): Promise<boolean> {
  const sha256 = await unlessMissing(fileSource(path).then(sha256Of));
  return outputs.some(({ delivered_sha256 }) => delivered_sha256 === sha256);
}

/**
 * A batch is taken because of its trigger, never because it lacks a marker. But a marker shows that files which are
 * still in its folder came late, so it stays as long as they do.
 */
export async function removeOldMarkers(mailbox: Mailbox, before: DateTime): Promise<number> {
  const { leased, barrier, partner } = mailbox;
  const { folders } = roleOf(partner);
  // A trigger becomes its marker by a rename, which sets only the change time.
  const isOld = ({ stats }: Entry): boolean => Number(stats.ctimeMs) < before.toMillis();
  let count = 0;
  for (const { name: folder, inbox } of folders) {
    // In an inbox without triggers, a file named .COB is the partner's data.
    if (inbox && !triggerSuffix(partner, inbox)) continue;
    const pathOf = (name: string): string => leased.site.paths.mailbox(partner.id, folder, name);
    const entries = await walk(pathOf(""), SKIP_DENIED);
    const contents = inbox ? byFolder(entries) : new Map<string, Entry[]>();
    const markers = entries.filter((entry) => looksLikeMarker(entry) && isOld(entry));
    for await (const { entry: marker, outputs } of withOutputs(mailbox, markers)) {
      // A feed may deliver an empty file of such a name.
      if (outputs.length > 0) continue;
      const batch = contents.get(marker.name.slice(0, -MARKER_SUFFIX.length).toLowerCase()) ?? [];
      if (!batch.every((entry) => entry.stats.isDirectory() && isOld(entry))) continue;
      await barrier.run(async () => {
        // Without its marker, every scan would read the empty folder. If a file has just come, both stay.
        for (const { name } of batch.toReversed()) if (!(await removeIfEmpty(pathOf(name)))) return;
        await rm(pathOf(marker.name), { force: true });
        count++;
      });
    }
  }
  return count;
}

function looksLikeMarker({ name, stats }: Entry): boolean {
  return stats.isFile() && stats.size === 0n && hasSuffix(name, MARKER_SUFFIX);
}

/** Each folder's own entry and all that is below it, by its name in lower case. */
function byFolder(entries: Entry[]): Map<string, Entry[]> {
  const found = new Map<string, Entry[]>();
  for (const entry of entries) {
    const name = entry.name.toLowerCase();
    if (entry.stats.isDirectory() && !found.has(name)) found.set(name, []);
    for (let path = name; path !== "."; path = posix.dirname(path)) found.get(path)?.push(entry);
  }
  return found;
}

function removeIfEmpty(folder: string): Promise<boolean> {
  return rmdir(folder).then(
    () => true,
    () => false,
  );
}

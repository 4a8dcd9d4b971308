// Keeps what would correct each file that has a problem, and crosses it off as the sender's later files are accepted.
// docs/problems.md has the rules. The keys may be personal, so they are sealed.
import { createHash } from "node:crypto";
import { Contents, type Ways } from "../contract/contents.js";
import type { Keyring } from "../crypto/keyring.js";
import { isAmong } from "../store/bulk.js";
import { queuePosition, sentPartsOf } from "../store/files.js";
import type { Db, FileRow } from "../store/tables.js";
import { verdictSql } from "../store/verdict-sql.js";

/** A file that is sent again may be encrypted this time. */
const ENCRYPTED = [".pgp", ".gpg", ".asc", ".aes"];
/** Every arrival reads these, so a sender with more files than this to correct must not slow the hub. */
const MAX_FILES = 500;

interface Awaited {
  fileId: string;
  position: number;
  ways: Ways;
}

/** For the handler of a partner's next file. */
export async function newContents(db: Db, keyring: Keyring, partner: string): Promise<Contents> {
  const awaited = await awaitedFrom(db, keyring, partner);
  return new Contents(new Set(awaited.flatMap(({ ways }) => Object.values(ways).flat())));
}

/** For a file of which nothing was applied. */
export async function awaitCorrection(db: Db, keyring: Keyring, file: FileRow, contents: Contents): Promise<void> {
  const byName = contents.isKnownByName && !(await hasEverydayName(db, file));
  const all = { ...contents.ways(), name: byName ? [nameKey(file)] : [], bytes: await bytesKeys(db, file) };
  const ways = keyring.seal(Object.fromEntries(Object.entries(all).filter(([, keys]) => keys.length > 0)));
  await db.deleteFrom("corrections").where("file_id", "=", file.id).execute();
  await db
    .insertInto("corrections")
    .values({ file_id: file.id, partner: file.partner, position: queuePosition(file), ways })
    .execute();
}

/** For a file that was accepted, wholly or in part. Returns the ids of the files whose correction it completes. */
export async function correctedBy(db: Db, keyring: Keyring, file: FileRow, contents: Contents): Promise<string[]> {
  const awaited = await awaitedFrom(db, keyring, file.partner);
  if (awaited.length === 0) return [];
  const bytes = await bytesKeys(db, file);
  const names = spellingsOf(file.name).flatMap((name) => [
    nameKey({ ...file, name }),
    nameKey({ ...file, name, format: null }),
  ]);
  const corrected: string[] = [];
  for (const { fileId, position, ways } of awaited) {
    // An empty file replaces no records, whatever its name or number.
    if (ways.records && file.accepted === 0) continue;
    // An old file that is replayed shares its name with later ones by chance.
    const own = position < queuePosition(file) ? [...bytes, ...names] : bytes;
    const isMet = (key: string): boolean => contents.has(key) || own.includes(key);
    if (!Object.values(ways).some((keys) => keys.some(isMet))) continue;
    const left = Object.entries(ways).map(([way, keys]) => [way, keys.filter((key) => !isMet(key))] as const);
    if (left.some(([, keys]) => keys.length === 0)) {
      corrected.push(fileId);
      continue;
    }
    const rest = keyring.seal(Object.fromEntries(left));
    await db.updateTable("corrections").set({ ways: rest }).where("file_id", "=", fileId).execute();
  }
  return corrected;
}

async function awaitedFrom(db: Db, keyring: Keyring, partner: string): Promise<Awaited[]> {
  const newest = db.selectFrom("corrections").selectAll().where("partner", "=", partner).orderBy("position", "desc");
  return (await newest.limit(MAX_FILES).execute())
    .toReversed()
    .map(({ file_id, position, ways }) => ({ fileId: file_id, position, ways: keyring.unseal(ways) as Ways }));
}

function plainName(name: string): string {
  const suffix = ENCRYPTED.find((ending) => name.toLowerCase().endsWith(ending));
  return suffix ? name.slice(0, -suffix.length) : name;
}

/** A file that is sent again may be gzipped this time, or not. */
function spellingsOf(name: string): string[] {
  const bare = plainName(name).replace(/\.gz$/i, "");
  return [name, bare, `${bare}.gz`];
}

function nameKey({ folder, name, format }: FileRow): string {
  return JSON.stringify(["name", folder, plainName(name), format]);
}

async function bytesKeys(db: Db, file: FileRow): Promise<string[]> {
  const hashes = (await sentPartsOf(db, file)).map(({ sha256 }) => sha256);
  return hashes.length > 0 ? [`bytes ${createHash("sha256").update(hashes.join()).digest("hex")}`] : [];
}

/** A sender that has used the name before will use it again, for a file that has nothing to do with this one. */
async function hasEverydayName(db: Db, { partner, name, position }: FileRow): Promise<boolean> {
  const names = spellingsOf(name).flatMap((one) => ["", ...ENCRYPTED].map((suffix) => plainName(one) + suffix));
  const earlier = await db
    .selectFrom("files")
    .select("id")
    .where("partner", "=", partner)
    .where("position", "<", position)
    .where(isAmong("name", [name, ...names]))
    .where(verdictSql(), "in", ["accepted", "partial"])
    .limit(1)
    .executeTakeFirst();
  return earlier !== undefined;
}

// The hub may push into the folder that it pulls from, for this partner or for another. Fetching those files would loop.
import { posix } from "node:path";
import type { Pull } from "../../../config/pull.js";
import type { Config, Push } from "../../../config/schema.js";
import { hasSuffix, MARKER_SUFFIX } from "../../../contract/mailbox-names.js";
import { isAmong, KEYS_PER_QUERY } from "../../../store/bulk.js";
import type { Db, FileRow } from "../../../store/tables.js";
import { chunksOf, groupBy } from "../../../system/collections.js";
import { RemoteRefusal } from "../../sftp-client/remote-refusal.js";
import type { FarEntry, FarFolder } from "./far-folder.js";

type Output = Pick<FileRow, "id" | "status" | "delivered_bytes" | "delivered_sha256"> & { name: string };

interface Pusher {
  partner: string;
  push: Push;
  /** The pulled folder, as a path below the one that is pushed to. */
  below: string;
}

export class OwnOutputs {
  private constructor(
    private readonly pushers: Pusher[],
    private readonly outputs: Map<string, Output[]>,
  ) {}

  /** Call it after the listing, so that every output in the listing is in the database. */
  static async among(listing: FarEntry[], far: FarFolder, config: Config, db: Db | undefined): Promise<OwnOutputs> {
    const pushers = await pushersTo(far, config);
    let outputs: Output[] = [];
    for (const { partner, below } of pushers) {
      const names = listing.flatMap(({ name, fault }) => (fault ? [] : posix.join(below, name)));
      for (const chunk of chunksOf(names, KEYS_PER_QUERY)) {
        const rows = await db
          ?.selectFrom("files")
          .select(["id", "name", "status", "delivered_bytes", "delivered_sha256"])
          .where("partner", "=", partner)
          .where("direction", "=", "out")
          .where(isAmong("name", chunk))
          .execute();
        outputs = outputs.concat(rows?.map((row) => ({ ...row, name: posix.relative(below, row.name) })) ?? []);
      }
    }
    return new OwnOutputs(
      pushers,
      groupBy(outputs, ({ name }) => name),
    );
  }

  /** True for a push's temporary file or marker, and under the name of a push that has not finished. */
  isCertain({ name, size }: FarEntry): boolean {
    const isMarker = ({ marker }: Push): boolean =>
      hasSuffix(name, MARKER_SUFFIX) ||
      (marker !== undefined && name.endsWith(marker) && this.outputs.has(name.slice(0, -marker.length)));
    return (
      this.pushers.some(({ push }) => name.endsWith(push.temporarySuffix) || (!size && isMarker(push))) ||
      (this.outputs.get(name) ?? []).some(({ status }) => status === "waiting")
    );
  }

  isLikely({ name, size }: FarEntry): boolean {
    return (this.outputs.get(name) ?? []).some(({ delivered_bytes }) => delivered_bytes === size);
  }

  hasName(name: string): boolean {
    return this.outputs.has(name);
  }

  /** The partner may send a file of its own under the same name, so only the bytes prove it. */
  idOf(name: string, sha256: string): string | undefined {
    return this.outputs.get(name)?.find(({ delivered_sha256 }) => delivered_sha256 === sha256)?.id;
  }
}

async function pushersTo(far: FarFolder, { partners }: Config): Promise<Pusher[]> {
  const { pull, server } = far;
  const realPath = (path: string): Promise<string> =>
    server.realPath(path).catch((error: unknown) => {
      if (error instanceof RemoteRefusal) return posix.resolve("/", path);
      throw error;
    });
  const pushers: Pusher[] = [];
  for (const { id, push } of partners.values()) {
    if (!push || !isSameServer(push, pull)) continue;
    for (const folder of new Set([push.folder, ...Object.values(push.folders)])) {
      // Another account starts in another folder.
      if (push.user !== pull.user && !posix.isAbsolute(folder)) continue;
      const below = posix.relative(await realPath(folder), await realPath(pull.folder));
      if (below.split("/")[0] !== "..") pushers.push({ partner: id, push, below });
    }
  }
  return pushers;
}

function isSameServer(push: Push, pull: Pull): boolean {
  return (push.host === pull.host && push.port === pull.port) || push.hostKey.some((pin) => pull.hostKey.includes(pin));
}

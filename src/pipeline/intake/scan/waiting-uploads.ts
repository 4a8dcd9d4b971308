// Uploads that are in a mailbox but do not count as sent yet, so the `files` table does not have them.
import type { Partner } from "../../../config/schema.js";
import { roleOf } from "../../../exchanges/index.js";
import { hasSuffix, isTemporary, MARKER_SUFFIX, triggerSuffix } from "../../../contract/mailbox-names.js";
import type { Location } from "../../mailbox/place.js";
import { walkFiles } from "../../../contract/mailbox-walk.js";
import type { SitePaths } from "../../../config/paths.js";
import { groupBy } from "../../../system/collections.js";

export interface WaitingUpload {
  /** Of a file, or of a folder whose files wait together. */
  path: string;
  files: number;
  waitsFor: string;
}

const topOf = (name: string): string => name.replace(/\/.*/s, "");

/** A batch folder is claimed whole, so only the folder's name matters. */
function decidingName({ folder, name }: Location): string {
  return folder.inbox?.batchTrigger ? `${topOf(name)}${name.includes("/") ? "/" : ""}` : name;
}

function isMarker(location: Location): boolean {
  const { partner, folder } = location;
  return (
    Boolean(folder.inbox && triggerSuffix(partner, folder.inbox)) && hasSuffix(decidingName(location), MARKER_SUFFIX)
  );
}

/** What a file at this location waits for before it is claimed, or `null` if nothing. */
export function awaitedBy(location: Location): string | null {
  const { partner, folder } = location;
  const name = decidingName(location);
  if (isTemporary(name)) return "a rename by SFTP, as its name is temporary or hidden";
  if (isMarker(location)) return `a rename by SFTP, as ${MARKER_SUFFIX} is for the hub's own markers`;
  const suffix = folder.inbox && triggerSuffix(partner, folder.inbox);
  return suffix && !hasSuffix(name, suffix) ? `the trigger ${topOf(name)}${suffix}` : null;
}

export async function waitingUploads(paths: SitePaths, partner: Partner): Promise<WaitingUpload[]> {
  const waiting: WaitingUpload[] = [];
  for (const folder of roleOf(partner).folders.filter(({ inbox }) => inbox)) {
    const entries = await walkFiles(paths.mailbox(partner.id, folder.name), { onDenied: () => undefined });
    const files = entries.map(({ name }) => ({ partner, folder, name })).filter((file) => !isMarker(file));
    for (const [top, below] of groupBy(files, ({ name }) => topOf(name))) {
      for (const [waitsFor, alike] of groupBy(below, (file) => awaitedBy(file) ?? "")) {
        const name = alike.length > 1 ? `${top}/` : (alike[0]?.name ?? top);
        if (waitsFor) waiting.push({ path: `/${folder.name}/${name}`, files: alike.length, waitsFor });
      }
    }
  }
  return waiting;
}

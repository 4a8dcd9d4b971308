// A partner's files follow its rows to their new name. The record says where they still are until that is done, so a
// crash in between is made good at the next start.
import { existsSync } from "node:fs";
import { readdir, rm, rmdir } from "node:fs/promises";
import { join } from "node:path";
import { walkFiles } from "../../contract/mailbox-walk.js";
import { allOwners, isRetiredName } from "../../store/owners.js";
import type { Db } from "../../store/tables.js";
import { crashPoint } from "../../system/crash-points.js";
import { moveSynced } from "../../system/durable.js";
import { codeOf, RetryableError, unlessMissing } from "../../system/errors.js";
import type { Site } from "../site.js";
import { sshClientsPath } from "../ssh-clients.js";

export async function moveFiles(db: Db, site: Site, from: string, to: string): Promise<void> {
  const { paths } = site;
  await moveMailbox(paths.mailbox(from), paths.mailbox(to), { isRetiring: isRetiredName(to) });
  crashPoint("retire.moved");
  await rm(join(paths.lastUploads, from), { recursive: true, force: true });
  await rm(sshClientsPath(paths, from), { force: true });
  await rmdir(join(paths.claims, from)).catch(() => undefined);
  const names = (await allOwners(db)).map(({ name }) => name);
  await moveKeyFiles(site, names, from, to).catch((error: unknown) => {
    // Where the keys are deployed from elsewhere, they are removed there too.
    if (!["EROFS", "EACCES", "EPERM"].includes(codeOf(error) ?? "")) throw error;
  });
  await db.updateTable("partner_owners").set({ files_at: null }).where("name", "=", to).execute();
}

async function moveMailbox(source: string, target: string, { isRetiring }: { isRetiring: boolean }): Promise<void> {
  if (!existsSync(source)) return;
  if (existsSync(target)) {
    // It was moved before a crash, and the source is the next owner's.
    if (isRetiring) return;
    if ((await walkFiles(target)).length > 0)
      throw new RetryableError(`${source} cannot replace ${target}, which holds files. Move them out of it.`);
    await rm(target, { recursive: true });
  }
  await moveSynced(source, target);
}

/** Those that the hub wrote, unless the configuration still names them. */
async function moveKeyFiles({ paths, configText }: Site, owners: string[], from: string, to: string): Promise<void> {
  const folder = join(paths.keys, "partners");
  // An id may hold dots, so the files of a.b also begin like those of a.
  const longer = owners.filter((name) => name.startsWith(`${from}.`));
  for (const name of (await unlessMissing(readdir(folder))) ?? []) {
    const isOwn = name.startsWith(`${from}.`) && !longer.some((other) => name.startsWith(`${other}.`));
    const target = join(folder, to + name.slice(from.length));
    if (isOwn && !configText.includes(`partners/${name}`) && !existsSync(target))
      await moveSynced(join(folder, name), target);
  }
}

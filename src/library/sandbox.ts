import { existsSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { generateSshKey } from "../crypto/ssh-keys.js";
import { startDaemon, type Daemon } from "../server/daemon.js";
import { createLogger } from "../server/log.js";
import { submitFiles } from "../pipeline/intake/upload/submit.js";
import { findingJson } from "../records/findings.js";
import { Clock } from "../system/clock.js";
import { isIntakeJob, jobNamed } from "../site/jobs.js";
import { addPartner } from "../site/partners/add-partner.js";
import { edited, saveConfig, withConfigLock } from "../site/partners/change-config.js";
import { createSite } from "../site/create.js";
import { SitePaths } from "../config/paths.js";
import { Site } from "../site/site.js";
import { fileJson } from "../store/file-json.js";
import { findingsOf } from "../store/files.js";
import type { Db } from "../store/tables.js";
import { UserError } from "../system/errors.js";
import type { HubFile, HubOptions, HubPartner, RunningHub } from "./running-hub.js";

export async function startSandbox({ partners, at, site }: HubOptions): Promise<RunningHub> {
  const clock = at === undefined ? new Clock() : Clock.startingAt(at, "at");
  const root = site === undefined ? await mkdtemp(join(tmpdir(), "batchdock-hub-")) : resolve(site);
  const paths = new SitePaths(root);
  const isTemporary = site === undefined;
  const made = isTemporary ? [root] : [paths.config, paths.data, paths.keys].filter((path) => !existsSync(path));
  const cleanUp = async (): Promise<void> => {
    for (const path of made) await rm(path, { recursive: true, force: true });
  };
  try {
    await createSite(root, { sftpPort: 0, webPort: 0, sandbox: true, clock });
    const privateKey = await addPartners(paths, partners);
    const daemon = await startDaemon(await Site.load(root), createLogger("error", process.stderr), clock);
    return {
      ...controlsOf(daemon, privateKey),
      stop: () => daemon.stop().finally(isTemporary ? cleanUp : undefined),
    };
  } catch (error) {
    // A half-made site would make the next attempt fail.
    await cleanUp();
    throw error;
  }
}

/** Returns a private SSH key that all of them can log in with. */
async function addPartners({ root, keys }: SitePaths, partners: HubPartner[]): Promise<string> {
  await withConfigLock(root, (site) =>
    saveConfig(
      site,
      edited(site, (document) => {
        document.setIn(["web", "enabled"], "false");
        // Only `submit` and SFTP fill its mailboxes, and both place whole files.
        document.setIn(["intake", "settleSeconds"], "0");
      }),
    ),
  );
  const key = generateSshKey("ed25519");
  const keyFile = join(keys, "partners.pub");
  await writeFile(keyFile, key.public);
  for (const { settings = {}, sshKeyFiles = [], ...partner } of partners) {
    const set = Object.entries(settings).map(
      ([name, value]) => `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`,
    );
    await addPartner(root, { ...partner, sshKeyFiles: [keyFile, ...sshKeyFiles], set });
  }
  return key.private;
}

function controlsOf({ hub, sftpPort = 0 }: Daemon, privateKey: string): Omit<RunningHub, "stop"> {
  const { paths, keys, config } = hub.site;
  const checkRunning = (): void => {
    if (hub.stopping) throw new UserError("This hub has been stopped.");
  };
  const run = async (job: string): Promise<void> => {
    checkRunning();
    const { faults } = await hub.run(isIntakeJob(job) ? job : jobNamed(job).name);
    if (faults.length > 0) throw new UserError(faults.join("\n"));
  };
  const hostKey = keys.file("keys/ssh_host_ed25519_key.pub").toString().trim();
  return {
    site: paths.root,
    sftp: { host: config.sftp.host, port: sftpPort, privateKey, hostKey },
    pgpKey: keys.file("keys/hub.pub.asc").toString(),
    mailbox: (partner, ...names) => paths.mailbox(hub.site.partner(partner).id, ...names),
    async submit(partner, folder, ...files) {
      checkRunning();
      await submitFiles(hub.site, partner, folder, files);
    },
    run,
    async advanceTo(instant) {
      // Files that are already sent are processed at the old time, before the clock moves.
      await run("sweep");
      const clock = Clock.startingAt(instant, "The instant");
      if (clock.offsetMs < hub.clock.offsetMs) throw new UserError(`The hub's clock is past ${instant} already.`);
      await hub.timedWork.setClock(clock);
      await run("sweep");
    },
    async files() {
      checkRunning();
      return filesIn(hub.db);
    },
  };
}

async function filesIn(db: Db): Promise<HubFile[]> {
  const files: HubFile[] = [];
  for (const row of await db.selectFrom("files").selectAll().orderBy("position").execute()) {
    const file: HubFile = { ...fileJson(row), findings: [] };
    for await (const findings of findingsOf(db, row.id)) file.findings.push(...findings.map(findingJson));
    files.push(file);
  }
  return files;
}

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DateTime } from "luxon";
import { hashPassword, oneTimePassword } from "../../site/accounts/secrets.js";
import { startDaemon, type Daemon } from "../../server/daemon.js";
import { createLogger } from "../../server/log.js";
import { nextBusinessTime } from "../../system/calendar.js";
import { Clock } from "../../system/clock.js";
import { createSite } from "../../site/create.js";
import { randomId } from "../../system/durable.js";
import { demoE4641 } from "./e4641.js";
import { demoEbt } from "./ebt.js";
import { demoEdits } from "./edits.js";
import { showReport } from "./operator.js";
import { SampleSite } from "./sample-site.js";

export interface DemoOptions {
  /** Where to make the site and keep it. Without this it is temporary. */
  site?: string;
  /** The demo goes on serving until this resolves. */
  until?: Promise<unknown>;
}

export async function runDemo({ site, until }: DemoOptions): Promise<void> {
  const root = site ?? (await mkdtemp(join(tmpdir(), "batchdock-demo-")));
  try {
    const clock = businessMorning();
    const log = createLogger("error", process.stdout);
    const daemon = await startDaemon(
      await createSite(root, { sftpPort: 0, webPort: 0, sandbox: true, clock }),
      log,
      clock,
    );
    try {
      const sample = new SampleSite(daemon);
      await sample.prepare();
      await runExchanges(sample);
      if (!until) return;
      printLoginDetails(sample, await addOperator(daemon));
      log.level = "info";
      await until;
    } finally {
      await daemon.stop();
    }
  } finally {
    if (!site) await rm(root, { recursive: true, force: true });
  }
}

/** Starts on a business day, since EDITS does not process a batch on weekends and holidays. */
function businessMorning(): Clock {
  const day = nextBusinessTime(Clock.fromEnvironment()?.now() ?? DateTime.now(), "America/New_York", []);
  return new Clock(day.set({ hour: 10, minute: 0, second: 0 }).toMillis() - Date.now());
}

async function runExchanges(sample: SampleSite): Promise<void> {
  console.log(`A sample hub is serving SFTP on 127.0.0.1:${sample.daemon.sftpPort ?? 0}.`);
  console.log("\ne4641 asset verification");
  await demoE4641(sample);
  console.log("\nEDITS Medicaid renewals");
  await demoEdits(sample);
  console.log("\nEBT SNAP benefits");
  await demoEbt(sample);
  console.log("\nThe mail that a manager gets each morning, for today so far\n");
  await showReport(sample);
}

/** Returns a one-time password. */
async function addOperator({ hub }: Daemon): Promise<string> {
  const password = oneTimePassword();
  const input = { name: "operator", role: "operator", passwordHash: await hashPassword(password), isOneTime: true };
  await hub.run({ id: randomId(), name: "add-user", input, actor: "demo" });
  return password;
}

function printLoginDetails({ root, partnerKeys, daemon }: SampleSite, password: string): void {
  const quoted = (word: string): string => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  const [key, knownHosts] = [join(partnerKeys, "id_ed25519"), join(partnerKeys, "known_hosts")].map(quoted) as [
    string,
    string,
  ];
  console.log(`
Still serving. The web console is at http://127.0.0.1:${daemon.web?.port ?? 0}/
Log in there as operator, with the one-time password ${password}

In another terminal, log in as mdhs, clinic, first-bank or ssa, or list the hub's files:

  sftp -P ${daemon.sftpPort ?? 0} -i ${key} -o UserKnownHostsFile=${knownHosts} mdhs@127.0.0.1
  node ${quoted(process.argv[1] ?? "")} files --site ${quoted(root)}

Mail is in ${join(root, "data", "mail")}. Ctrl-C stops the demo.
`);
}

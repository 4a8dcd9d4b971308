import { createHash } from "node:crypto";
import { readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { account, accountFile, STATE } from "./ebt-files.js";
import { started } from "./far-server.js";
import { filesBelow, tempFile } from "./programs.js";
import { Proftpd } from "./proftpd.js";
import { TestSite, WITHOUT_PGP } from "./site.js";
import { Sshd } from "./sshd.js";

const hubKey = () => readFileSync(join(process.env.BATCHDOCK_TEST_ROOT, "template/keys/ssh_push_key.pub"), "utf8");

export const openssh = (options = {}) => started(new Sshd(hubKey(), options));
export const proftpd = (options = {}) => started(new Proftpd(options));

export const pullFrom = (server, more = {}) => ({ ...(server.settings ?? server.push), settleSeconds: 0, ...more });

export function pullingSite(server, pull = {}, partner = STATE, settings = {}) {
  return TestSite.create([{ ...partner, pull: pullFrom(server, pull) }], { ...WITHOUT_PGP, ...settings });
}

/** In seconds. Long unchanged, whatever today's date is. */
let lastTime = 1_000_000_000;

/** Puts a file on the partner's server. Without `time`, it is newer than all before it. */
export function offer(server, name, content = "", time = ++lastTime) {
  utimesSync(tempFile(name, content, server.folder), time, time);
  return content;
}

let lastCase = 0;

/** An EBT file that is accepted once. All have the same size. */
export const goodFile = () => accountFile([account({ caseNumber: String(++lastCase), card: "0" })]);

export const sha256 = (content) => createHash("sha256").update(content).digest("hex");

/** The hashes of all that has arrived, in order. */
export const hashesIn = (site) =>
  site
    .query(
      "select sha256 from parts join files on id = file_id where direction = 'in' order by files.position, parts.position",
    )
    .map((row) => row.sha256);

export const namesOn = (server) => Object.keys(server.files()).sort();

export const pullProblems = (site) =>
  site.query("select summary, cause, next_step from problems where kind = 'pull' and closed_at is null order by id");

export const inTransit = (site) =>
  filesBelow(site.mailbox(".transit")).flatMap(([name]) => (/^(uploads|claims)/.test(name) ? name : []));

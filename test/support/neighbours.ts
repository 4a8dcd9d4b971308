// Two EBT clients that share a hub: one creates the load, and the other sends one small file.
import { existsSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { serveHere } from "./daemon.js";
import { account, accountFile, STATE } from "./ebt-files.js";
import { openSession } from "./sftp.js";
import { TestSite, WITHOUT_PGP } from "./site.js";
import { addAccounts } from "./web.js";

export const BUSY = { ...STATE, id: "busy", clientNumber: "1000" };
export const QUIET = { ...STATE, id: "quiet", trigger: ".EOB" };
export const SMALL = accountFile([account()]);

const daemons = [];

/** For `afterEach`, before the sites are closed. */
export async function stopDaemons() {
  for (const daemon of daemons.splice(0)) await daemon.stop();
}

/** With the quiet partner, a console and an operator. */
export async function sharedSite(partners, settings = {}) {
  const site = await TestSite.create([...partners, QUIET], { ...WITHOUT_PGP, web: { port: 0 }, ...settings });
  await addAccounts(site, ["operator"]);
  return site;
}

/** Returns the hub. */
export async function serveShared(site) {
  await site.close();
  const daemon = await serveHere(site);
  daemons.push(daemon);
  site.url = `http://127.0.0.1:${daemon.web.port}`;
  return daemon.hub;
}

export const numbered = (count, prefix = "f") =>
  Array.from({ length: count }, (_, index) => `${prefix}${String(index).padStart(5, "0")}`);

export function fillInbox(site, partner, names) {
  for (const name of names) {
    writeFileSync(site.mailbox(partner.id, "inbound", name), SMALL);
    if (partner.trigger) writeFileSync(site.mailbox(partner.id, "inbound", name + partner.trigger), "");
  }
}

/** Resolves once every close is answered. */
export async function upload(site, partner, name, content = SMALL) {
  const session = await openSession(site, partner.id);
  await session.writeFile(`inbound/${name}`, content);
  if (partner.trigger) await session.writeFile(`inbound/${name}${partner.trigger}`, "");
  await session.end();
}

/** The marker follows the file's answer. */
export async function answered(site, partner, name) {
  await expect.poll(() => existsSync(site.mailbox(partner.id, "inbound", `${name}.COB`))).toBe(true);
}

/** The names of a partner's files in the log's lines of these kinds. */
export const logged = (lines, partner, ...kinds) =>
  lines.filter((line) => line.partner === partner.id && kinds.includes(line.msg)).map(({ name }) => name);

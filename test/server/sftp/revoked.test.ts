import ssh2 from "ssh2";
import { afterAll, beforeAll, expect, it } from "vitest";
import { generateSshKey } from "../../../dist/crypto/ssh-keys.js";
import { serveHere } from "../../support/daemon.js";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

const FILE = Buffer.from(accountFile([account()]));
const [SPARE, RSA] = [generateSshKey("ed25519"), ssh2.utils.generateKeyPairSync("rsa", { bits: 2048 })];

const CHANGES = {
  "emptying its sshKeys": [(partner) => (partner.sshKeys = []), "sshKeys"],
  "replacing its key": [(partner) => (partner.sshKeys = [SPARE.public]), "sshKeys"],
  "narrowing its allowFrom": [(partner) => (partner.allowFrom = ["192.0.2.0/24"]), "allowFrom"],
  "removing the partner": [(partner, all) => all.splice(all.indexOf(partner), 1), "removed from the configuration"],
  "changing its role": [(partner) => (partner.role = "processor"), "exchange or role"],
  "changing its exchange": [
    (partner) => Object.assign(partner, { exchange: "e4641", role: "agency" }),
    "exchange or role",
  ],
};
const idOf = (change) => change.toLowerCase().replaceAll(" ", "-");
let site, daemon;

beforeAll(async () => {
  const ids = [...Object.keys(CHANGES).map(idOf), "two-keys", "old-client", "bystander"];
  site = await TestSite.create(
    ids.map((id) => ({ ...STATE, id })),
    WITHOUT_PGP,
  );
  daemon = await serveHere(site);
});
afterAll(async () => {
  await daemon?.stop();
  await closeSites();
});

const change = (id, edit) =>
  site.configure(({ partners }) =>
    edit(
      partners.find((partner) => partner.id === id),
      partners,
    ),
  );
const linesOf = (id, wanted) => site.accessLog().filter(({ event, partner }) => event === wanted && partner === id);
const expectEnded = (id, cause) =>
  expect.poll(() => linesOf(id, "logout")).toMatchObject([{ reason: expect.stringContaining(cause) }]);

it.each(Object.keys(CHANGES))("ends a session on %s, and takes nothing of its open upload", async (name) => {
  const [id, [edit, cause]] = [idOf(name), CHANGES[name]];
  const [session, bystander] = [await openSession(site, id), await openSession(site, "bystander")];
  const handle = await session.open("inbound/a", "w");
  await session.write(handle, FILE, 0, FILE.length, 0);
  change(id, edit);
  await expect(session.close(handle)).rejects.toThrow();
  await expectEnded(id, cause);
  await expect.poll(() => linesOf(id, "upload-abandoned")).toHaveLength(1);
  // Another exchange makes it a new partner, and the mailbox stays with the former one.
  await daemon.hub.owners.settle();
  const mailbox = name === "changing its exchange" ? `${id}~1` : id;
  expect([site.list(mailbox, "inbound"), site.statuses()]).toEqual([[], []]);
  expect(await bystander.readdir("outbound")).toEqual([]);
  await bystander.end();
});

it("ends an idle session whose key is removed, and keeps that of the partner's other key", async () => {
  change("two-keys", (partner) => partner.sshKeys.push(SPARE.public));
  const kept = await openSession(site, "two-keys");
  await openSession(site, "two-keys", { privateKey: SPARE.private });
  change("two-keys", (partner) => partner.sshKeys.pop());
  await expectEnded("two-keys", "sshKeys");
  expect(await kept.readdir("outbound")).toEqual([]);
  await kept.end();
});

it("ends the session that signed with SHA-1 once that is withdrawn, and keeps one that signed with SHA-2", async () => {
  change("old-client", (partner) => Object.assign(partner, { sshKeys: [RSA.public], allowSshRsaSha1: true }));
  const kept = await openSession(site, "old-client", { privateKey: RSA.private });
  // A client that has not been told of the server's signature algorithms falls back on SHA-1.
  const old = new ssh2.Client().on("error", () => undefined);
  old.on("handshake", () => (old._protocol._handlers.EXT_INFO = () => undefined));
  await new Promise((ready) =>
    old
      .on("ready", ready)
      .connect({ host: "127.0.0.1", port: site.port, username: "old-client", privateKey: RSA.private }),
  );
  change("old-client", (partner) => (partner.allowSshRsaSha1 = false));
  await expectEnded("old-client", "allowSshRsaSha1");
  expect(await kept.readdir("outbound")).toEqual([]);
  await kept.end();
});

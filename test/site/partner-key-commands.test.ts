import { appendFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as openpgp from "openpgp";
import { afterEach, describe, expect, it } from "vitest";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";
import { serveHere } from "../support/daemon.js";
import { tempFile } from "../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { act, addAccounts, api } from "../support/web.js";

const RECEIVER = { id: "tax", exchange: "feed", role: "receiver" };
const newSshKey = () => generateSshKey("ed25519").public.trim();
const keyCommand = (site, name, ...args) => site.cli("partner", "key", name, "tax", ...args);
const listed = async (site) => JSON.parse((await keyCommand(site, "list", "--json")).stdout);
const awaited = (site) => site.query("select id from problems where closed_at is null and kind = 'key-approval'");
const configOf = (site) => readFileSync(join(site.root, "batchdock.yaml"), "utf8");

/** Returns the submission's id. */
async function submit(site, publicKey) {
  await act(site, "submit-key", { partner: "tax", publicKey });
  await site.close();
  return site.query("select id from submitted_keys")[0].id;
}

afterEach(closeSites);

it("rejects one submitted key, and approves another in place of the SSH key that is named", async () => {
  const site = await TestSite.create([{ ...RECEIVER, sshKeys: [newSshKey(), newSshKey()] }], WITHOUT_PGP);
  const [ending, staying] = (await listed(site)).keys.map(({ fingerprint }) => fingerprint);
  const rejected = await keyCommand(site, "reject", await submit(site, newSshKey()), "--reason", "Unknown");
  expect([rejected.status, awaited(site)]).toEqual([0, []]);

  const id = await submit(site, newSshKey());
  expect((await keyCommand(site, "approve", id)).stderr).toContain(`${ending}, ${staying}, all or none`);
  expect((await keyCommand(site, "approve", id, "--replaces", ending)).status).toBe(0);
  expect(await listed(site)).toMatchObject({
    keys: [{ fingerprint: staying, state: "current" }, { state: "current" }, { fingerprint: ending, state: "old" }],
    submitted: [],
  });
});

it("keeps the other keys of a file when one PGP key in it is renewed", async () => {
  const made = { userIDs: [{ name: "Tax" }], date: new Date(0), format: "object" };
  const [first, second] = [await openpgp.generateKey(made), await openpgp.generateKey(made)];
  const renewed = await openpgp.reformatKey({ ...made, privateKey: first.privateKey, date: new Date(1000) });
  const site = await TestSite.create([RECEIVER], WITHOUT_PGP);
  const add = ({ publicKey }) => keyCommand(site, "add", "--pgp-key", tempFile("key.asc", publicKey.armor()));
  await add(first);
  appendFileSync(join(site.root, /keys\/partners\/\S+\.asc/.exec(configOf(site))[0]), second.publicKey.armor());
  expect((await add(renewed)).status).toBe(0);
  expect((await listed(site)).keys.slice(1)).toMatchObject([
    { fingerprint: first.publicKey.getFingerprint().toUpperCase(), state: "current" },
    { fingerprint: second.publicKey.getFingerprint().toUpperCase(), state: "old" },
  ]);
});

describe("the id's next owner", () => {
  it("finds no key file and no submitted key after a removal", async () => {
    const site = await TestSite.create([RECEIVER], WITHOUT_PGP);
    for (const password of ["the first long password", "the second long password"])
      await keyCommand(site, "add", "--aes-key", tempFile("aes.key", password));
    await submit(site, newSshKey());
    expect((await site.cli("partner", "remove", "tax")).status).toBe(0);
    expect(readdirSync(join(site.root, "keys/partners")).map((name) => name.split(".")[0])).toEqual(["tax~1", "tax~1"]);
    expect([awaited(site), site.query("select id from submitted_keys")]).toEqual([[], []]);
  });

  it("gets no saved answer, although its token and its Idempotency-Key have the same names", async () => {
    const site = await TestSite.create([RECEIVER], { ...WITHOUT_PGP, web: { port: 0 } });
    const request = {
      method: "POST",
      headers: { "content-type": "application/json", "idempotency-key": "1" },
      body: JSON.stringify({ publicKey: newSshKey() }),
    };
    const submitTwice = async () => {
      await addAccounts(site, ["tax"]);
      await site.close();
      const daemon = await serveHere(site);
      site.url = `http://127.0.0.1:${daemon.web.port}`;
      const post = async () => (await api(site, "tax", "partners/tax/keys/submit", request)).status;
      const statuses = [await post(), await post()];
      await daemon.stop();
      return statuses;
    };
    expect(await submitTwice()).toEqual([200, 200]);
    site.configure(({ partners }) => partners.splice(0, 1, { id: "tax", exchange: "ebt", sshKeys: [newSshKey()] }));
    await site.run("sweep");
    expect(await submitTwice()).toEqual([200, 200]);
    expect(site.query("select partner from submitted_keys")).toEqual([{ partner: "tax" }]);
  });

  it("cannot be given the key that the former one submitted, although no hub has run since the edit", async () => {
    const site = await TestSite.create([RECEIVER], WITHOUT_PGP);
    const key = newSshKey();
    const id = await submit(site, key);
    site.configure(({ partners }) => partners.splice(0, 1, { id: "tax", exchange: "ebt", sshKeys: [newSshKey()] }));
    const { stderr } = await keyCommand(site, "approve", id);
    expect(configOf(site)).not.toContain(key.split(" ")[1]);
    expect(stderr).toContain("the id's former owner submitted this key");
    await site.run("sweep");
    expect(awaited(site)).toEqual([]);
  });
});

// A bank's whole life on a sandbox hub. The operator and the bank's user have a browser, and the bank has OpenSSH's sftp.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";
import { respond } from "../../dist/tools/bank/respond.js";
import { expectToFit, launchChromium, logIn, PHONE } from "../support/browser.js";
import { decrypted, encrypted, PASSWORD as AES_KEY } from "../support/e4641-files.js";
import { describeWith } from "../support/needs.js";
import { tempFile, tempFolder } from "../support/programs.js";
import { openSession, sftp } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";
import { addAccounts, api, PASSWORD } from "../support/web.js";

const BANK = "first-bank";

function newKey() {
  const pair = generateSshKey("ed25519");
  return { ...pair, file: tempFile("id", pair.private) };
}

describeWith(["chromium", "sftp"], "a bank's life, in Chromium and over SFTP", () => {
  const [firstKey, secondKey] = [newKey(), newKey()];
  let site, browser, operator, bankUser;

  beforeAll(async () => {
    site = await TestSite.create([], { web: { port: 0 } });
    await addAccounts(site, ["operator"]);
    await site.serve();
    browser = await launchChromium();
    operator = await logIn(browser, site, "operator", "/partners");
  });
  afterAll(() => Promise.all([browser?.close(), closeSites()]));

  const logsIn = async ({ file }) => (await sftp(site, BANK, ["ls"], { key: file })).status === 0;
  const textOf = ({ page }) => page.locator("main").innerText();
  const openBank = () => operator.page.goto(`${site.url}/partners/${BANK}`);

  async function ticked() {
    await openBank();
    const rows = await operator.page.getByRole("region", { name: "Checklist" }).locator("tbody tr").allInnerTexts();
    return rows.filter((row) => /\tDone\t/.test(row)).map((row) => row.split("\t")[0]);
  }

  async function onServer({ file }, command) {
    const { status, stderr } = await sftp(site, BANK, [command], { key: file });
    expect(status, stderr).toBe(0);
  }

  /** Returns the name of the request file. */
  async function issue(set) {
    const earlier = site.list(BANK, "requests");
    await openBank();
    await operator.push(`Issue ${set}`);
    return site.list(BANK, "requests").find((name) => !earlier.includes(name));
  }

  async function collect(key, name) {
    const folder = tempFolder();
    await onServer(key, `get requests/${name} ${folder}/`);
    return tempFile("requests.xml", await decrypted(readFileSync(join(folder, readdirSync(folder)[0]))));
  }

  async function answer(key, set, requests) {
    const accounts = await operator.page.request.get(`${site.url}/partners/${BANK}/test-sets/${set}/accounts.csv`);
    const output = join(tempFolder(), "response.xml");
    const options = { output, balances: "first-of-month", say: () => undefined, complain: expect.fail };
    await respond([requests], { accounts: tempFile("accounts.csv", await accounts.body()), ...options });
    await onServer(key, `put ${tempFile(`${set}.aes`, await encrypted(readFileSync(output)))} responses/`);
  }

  async function addBank(key, aesKey) {
    await operator.page.getByLabel("SSH public keys").fill(key.public);
    await operator.page.getByLabel("AES Crypt key").fill(aesKey);
    await operator.push("Add partner");
  }

  async function openAddForm() {
    await operator.follow("Add a partner");
    await operator.follow("e4641 institution");
    await operator.page.getByLabel("Id", { exact: true }).fill(BANK);
  }

  it("is added, after a mistake in the form", async () => {
    const { page, look } = operator;
    expect([await textOf(operator), await logsIn(firstKey)]).toEqual([
      expect.stringContaining("no partners yet"),
      false,
    ]);
    await openAddForm();
    await page.getByLabel("Allowed from").fill("127.0.0.1\n10.0.0/8");
    await page.getByLabel("Contacts").fill("ops@first-bank.example");
    await addBank(firstKey, AES_KEY);
    expect(await look("add-refused")).toMatch(/Allowed from\s+One is "10.0.0\/8". Use an address/);
    expect(await page.getByLabel("SSH public keys").inputValue()).toBe(firstKey.public);

    await page.getByLabel("Allowed from").fill("127.0.0.1");
    await page.getByLabel("AES Crypt key").fill(AES_KEY);
    await operator.push("Add partner");
    expect(await textOf(operator)).toMatch(/Added first-bank\.[^]*ops@first-bank\.example/);
    expect(await ticked()).toEqual([]);
  });

  it("ticks off its checklist, with the three test sets", async () => {
    const steps = ["First log-in"];
    expect(await logsIn(firstKey)).toBe(true);
    await expect.poll(ticked).toEqual(steps);

    const requests = await collect(firstKey, await issue("uat-1"));
    steps.push("First output collected");
    await expect.poll(ticked).toEqual(steps);

    await answer(firstKey, "uat-1", requests);
    steps.push("First file that decrypts", "First file accepted", "Test set uat-1");
    await expect.poll(ticked).toEqual(steps);

    for (const set of ["uat-2", "stress"]) {
      await answer(firstKey, set, await collect(firstKey, await issue(set)));
      steps.push(`Test set ${set}`);
      await expect.poll(ticked).toEqual(steps);
    }
    expect(await operator.look("onboarded")).toContain("7 of 7 done");
  });

  it("submits a new key, which works once it is approved, and beside the old one", async () => {
    await site.cli("user", "add", "bank-ops", "--partner", BANK, "--password-file", tempFile("password", PASSWORD));
    site.tokens[BANK] = /\S{30,}/.exec((await site.cli("token", "add", "bank", "--partner", BANK)).stdout)[0];
    bankUser = await logIn(browser, site, "bank-ops");
    expect(
      await bankUser.page
        .locator("main")
        .getByText(/^(Settings|Suspend|Remove…)$/)
        .count(),
    ).toBe(0);
    await bankUser.follow(/^Keys/);
    await bankUser.page.getByLabel("Public key").fill(secondKey.public);
    await bankUser.push("Submit key");
    expect(await logsIn(secondKey)).toBe(false);

    await openBank();
    await operator.follow(/^Keys/);
    await operator.push("Approve");
    expect([await logsIn(firstKey), await logsIn(secondKey)]).toEqual([true, true]);
  });

  it("is shut out while it is suspended, and then finds what waited for it", async () => {
    const waiting = await issue("uat-1");
    const session = await openSession(site, BANK, { privateKey: secondKey.private });
    await operator.push("Suspend");
    await session.closed;
    expect(await textOf(operator)).toContain("This partner is suspended.");
    await bankUser.page.goto(site.url);
    expect(await textOf(bankUser)).not.toContain("Latest files");
    expect([await logsIn(firstKey), await logsIn(secondKey)]).toEqual([false, false]);

    await operator.push("Resume");
    expect(readFileSync(await collect(secondKey, waiting), "utf8")).toContain("<AVSRequests");
    expect((await api(site, BANK, "files")).status).toBe(200);
  });

  it("is removed once the operator has seen what is open, and leaves its history to the staff", async () => {
    const { page, look, follow, push } = operator;
    await follow("Settings");
    await page.setViewportSize(PHONE);
    await expectToFit(page, "operator-settings-phone");
    await page.setViewportSize({ width: 1280, height: 720 });
    await follow("Cancel");
    await follow("Remove…");
    expect(await look("remove")).toMatch(/Unfinished[^]*Users: 1[^]*Tokens: 1/);
    await page.getByLabel("Give up the unfinished work").check();
    await page.getByLabel(`Type ${BANK} to confirm`).fill(BANK);
    await push("Remove this partner");
    expect(await look("removed")).toMatch(/Removed first-bank\.[^]*no partners yet/);

    expect([await logsIn(firstKey), await logsIn(secondKey)]).toEqual([false, false]);
    await follow(`${BANK}~1`);
    expect(await textOf(operator)).toContain("stress.aes");
  });

  it("leaves nothing to the next bank of that id", async () => {
    const nextKey = newKey();
    await operator.follow("Partners");
    await openAddForm();
    await addBank(nextKey, "the key of quite another bank");
    expect(await textOf(operator)).toContain("No files have been received or sent yet.");
    expect(await ticked()).toEqual([]);

    const { status, stdout } = await sftp(site, BANK, ["ls requests", "ls responses"], { key: nextKey.file });
    expect([status, stdout.includes(".aes"), await logsIn(secondKey)]).toEqual([0, false, false]);
    await bankUser.page.goto(site.url);
    expect([new URL(bankUser.page.url()).pathname, (await api(site, BANK, "files")).status]).toEqual(["/login", 401]);
  });
});

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { launchChromium, logIn, PHONE } from "../../support/browser.js";
import { accountFile, account, benefit, benefitFile } from "../../support/ebt-files.js";
import { batchOf, renewal } from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { tempFile, tempFolder } from "../../support/programs.js";
import { openSession } from "../../support/sftp.js";
import { closeSites } from "../../support/site.js";
import { addOperator, api, filledSite, MARKUP } from "../../support/web.js";

describeWith(["chromium"], "the console in Chromium", () => {
  let site, browser, failed;

  beforeAll(async () => {
    site = await filledSite();
    site.configure((config) => (config.partners[0].expect = [{ by: "06:00", zone: "America/Chicago" }]));
    const mend = site.breakInserts("ebt_ledger");
    failed = await site.send("mdhs", "inbound/daily.txt", benefitFile([benefit()]));
    mend();
    site.configure((config) => (config.partners[0].hold = { overTotal: 500, repeatedPercent: "off", approvers: 2 }));
    await addOperator(site, "second");
    await site.at("2026-03-10T09:00:00-05:00").serve();
    await (await openSession(site, "first-bank")).end();
    await site.cli("run", "sweep");
    browser = await launchChromium();
  });
  afterAll(() => Promise.all([browser?.close(), closeSites()]));

  const visit = (...how) => logIn(browser, site, ...how);

  it("leads an operator from what is wrong to its mend, and through every other page", async () => {
    const { page, look, follow, push } = await visit("operator");
    expect(await look("home")).toMatch(/Failed\s+daily\.txt from mdhs[^]*Late\s+No file from mdhs/);
    await follow("daily.txt from mdhs");
    await follow("Open the file");
    expect(await look("failed-file")).toContain("HANDLER_FAILED");
    await push("Replay");
    await expect.poll(() => site.file(failed.id).outputs[0]?.status).toBe("delivered");
    await page.reload();
    await follow(/^MSRETB/);
    await push("Resend");
    expect(await look("output")).toContain("Sent again");

    await follow("Files");
    await look("files");
    await page.getByLabel("Name or id").fill("planted");
    await push("Search");
    await follow(MARKUP);
    expect(await look("file")).toMatch(new RegExp(`^${MARKUP}[^]*<b id=planted>`));
    expect(await page.locator(".record .bad dt").allInnerTexts()).toContainEqual(
      expect.stringMatching(/^dateOfBirth .* ✕ invalid$/),
    );

    await page.goto(`${site.url}/files/${site.ids.benefits}`);
    await follow("All 30 of BDT003");
    await follow("Next page");
    expect((await look("findings")).match(/line \d+/g)).toHaveLength(5);
    await page.goto(`${site.url}/files/${site.ids.batch}`);
    await look("batch");

    await follow("Jobs");
    await push("Run e4641-requests now");
    expect(await look("jobs")).toContain("e4641-requests has run");
    await follow("Partners");
    await look("partners");
    await follow("mdhs");
    await look("partner");
    await follow("Logs");
    expect(await look("access")).toContain("first-bank");
    await follow("Audit trail");
    expect(await look("audit")).toMatch(/Resend\s+user:operator[^]*Replay\s+user:operator/);
    await follow("operator");
    await look("account");
    await push("Log out");
    expect((await page.goto(`${site.url}/files`)).url()).toContain("/login");
  });

  it("lets an auditor look up, reveal and download, in the dark, and offers no change", async () => {
    const { page, look, follow, push } = await visit("auditor", `/files/${site.ids.rejected}`, { colorScheme: "dark" });
    await look("file");
    expect(await page.locator("main button").allInnerTexts()).toEqual(["Download original"]);
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download original").click()]);
    expect(readFileSync(await download.path(), "utf8")).toBe("Dear hub,\n");
    await follow("Home");
    await look("home");

    for (const [title, id, number] of [
      ["e4641 requests", "1", "900440001"],
      ["EDITS cases", "00000000001A", "900110001"],
      ["EBT cases", "200000001", "900330001"],
    ]) {
      await follow(title);
      await look(title.replace(" ", "-"));
      await follow(new RegExp(`^${id}$`));
      expect(await look(title.split(" ")[0])).toContain(`*****${number.slice(-4)}`);
      await push("Reveal numbers");
      expect(await page.locator("main").innerText()).toContain(number);
    }
  });

  it("shows a bank its own work on a narrow screen, with remarks as text", async () => {
    site.put("first-bank", `responses/${MARKUP}.part`, "x");
    const { page, look, follow } = await visit("first-bank", "/", { viewport: PHONE });
    expect(await look("home")).toMatch(
      /\.part is waiting for a rename[^]*1\s+Open\s+1\s+Overdue[^]*responses\.aes[^]*ssh-ed25519 SHA256:/,
    );
    await follow("Overdue");
    expect(await look("overdue")).toMatch(/\n2\s+Overdue/);
    await page.goto(`${site.url}/e4641/requests/first-bank/1`);
    expect((await look("request")).split(MARKUP)).toHaveLength(3);
    await page.goto(`${site.url}/files/${site.ids.responses}`);
    await look("file");
    await page.goto(`${site.url}/files/${site.ids.accounts}`);
    expect(await look("not-found")).toContain("Not found");
  });

  it("checks a state's file without submitting it", async () => {
    const { page, look, follow, push } = await visit("mdhs");
    await follow("Check a file");
    await look("check");
    const before = site.statuses();
    await page
      .getByLabel("File")
      .setInputFiles(
        tempFile(`${MARKUP}.txt`, accountFile([account(), account({ caseNumber: "2", born: "19759999" })])),
      );
    await push("Check");
    expect(await look("checked")).toMatch(
      /Result for <img[^]*Partial[^]*Not checked[^]*duplicate[^]*line 3: dateOfBirth/,
    );
    expect(site.statuses()).toEqual(before);
  });

  it("sends a chosen batch folder once, on a double click", async () => {
    const { page, look } = await visit("clinic", "/check");
    await look("check");
    const folder = join(tempFolder(), "031020269001");
    mkdirSync(folder);
    for (const [name, content] of Object.entries(batchOf([renewal()]))) writeFileSync(join(folder, name), content);
    await page.getByLabel("Or a whole batch folder").setInputFiles(folder);
    await page.getByRole("button", { name: "Check" }).click();
    await page.waitForURL(/result=/);
    expect(await look("checked")).toMatch(/Result for 031020269001 \(2 files\)\s+Accepted/);
    await page.getByRole("button", { name: "Send this batch" }).dblclick();
    await page.waitForURL(/files/);
    await look("sent");
    expect(site.query("select is_folder from files where name = '031020269001' and direction = 'in'")).toEqual([
      { is_folder: 1 },
    ]);
  });

  it("releases a held file once, after two operators' double clicks", async () => {
    const large = benefitFile([benefit({ document: "LARGE", cents: 90_000, available: "20260311" })]);
    const sent = await api(site, "mdhs", "uploads?name=large.txt", { method: "POST", body: large });
    const id = sent.json.fileId;
    await expect.poll(() => site.file(id).status).toBe("held");
    const decide = async ({ page }, button) => {
      await page.getByLabel("Why the file is right").fill(MARKUP);
      await page.getByRole("button", { name: button, exact: true }).dblclick();
      await page.locator(".after-action").waitFor();
    };

    const first = await visit("operator", `/files/${id}`);
    await first.page.getByText("As a table").click();
    expect(await first.look("held")).toMatch(/Why it is held[^]*\$900\.00[^]*Urgent[^]*Beside earlier files/);
    await decide(first, "Approve release");
    expect(await first.look("approved")).toMatch(/Approved\. The file stays held[^]*You have approved this file/);

    const second = await visit("second", `/files/${id}`, { viewport: PHONE });
    expect(await second.look("held")).toContain("Approved by user:operator");
    await decide(second, "Release");
    expect(await second.look("released")).toContain("Released and processed: 1 of 1 record accepted.");
    expect(site.query("select balance from ebt_benefits where document_id = 'LARGE'")).toHaveLength(1);
  });
});

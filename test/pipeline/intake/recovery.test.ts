import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it } from "vitest";
import { Database } from "../../../dist/store/sqlite-library.js";
import { makeClaim } from "../../../dist/pipeline/intake/claim/claims.js";
import { Site } from "../../../dist/site/site.js";
import { readAll } from "../../../dist/system/bytes.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../../support/ebt-files.js";
import { aesBank, encrypted } from "../../support/e4641-files.js";
import { tempFile } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

const accounts = (caseNumber = "200000001") => accountFile([account({ caseNumber })]);

function change(site, sql) {
  const db = new Database(join(site.root, "data/batchdock.db"));
  db.exec(sql);
  db.close();
}

async function original(site, id) {
  const [part] = site.query("select * from parts where file_id = ?", id);
  return readAll((await Site.load(site.root)).vault.source(part).read());
}

describe("bad input", () => {
  it.each([
    ["an empty file", () => "", "EMPTY_FILE"],
    ["an empty file, encrypted", () => encrypted(""), "EMPTY_FILE"],
    ["a file that is encrypted twice", async () => encrypted(await encrypted(accounts())), "UNKNOWN_FORMAT"],
    ["an unknown format", () => "Dear hub,\n", "UNKNOWN_FORMAT"],
    ["a file under a wrong key", () => encrypted(accounts(), "another key"), "CANNOT_DECRYPT"],
    ["an encrypted file that is cut off", async () => (await encrypted(accounts())).subarray(0, -40), "CANNOT_DECRYPT"],
    ["one endless record", () => `HA${"x".repeat(70_000)}`, "TOO_LARGE"],
  ])("keeps %s in the vault, rejects it, mails both sides, and carries on", async (_, make, code) => {
    const site = await TestSite.create([{ ...STATE, aesKey: aesBank().aesKey }]);
    const content = Buffer.from(await make());
    const file = await site.send("mdhs", "inbound/bad", content);
    expect(file).toMatchObject({ status: "rejected", codes: [code], outputs: [] });
    expect(await original(site, file.id)).toEqual(content);
    expect((await site.mails()).map(({ to }) => to).sort()).toEqual(["mdhs@partner.example", "ops@hub.example"]);
    expect(site.query("select * from ebt_cases")).toEqual([]);
    expect((await site.send("mdhs", "inbound/good", await encrypted(accounts()))).accepted).toBe(1);
  });

  it("rejects plaintext from a partner that must encrypt", async () => {
    const site = await TestSite.create([{ ...STATE, requireEncryption: true }]);
    expect((await site.send("mdhs", "inbound/plain", accounts())).codes).toEqual(["NOT_ENCRYPTED"]);
  });

  it("does not read through a link", async () => {
    const site = await TestSite.create([STATE]);
    symlinkSync(tempFile("outside", accounts()), site.mailbox("mdhs", "inbound/link"));
    await site.run("sweep");
    const [file] = site.arrivals();
    expect(file).toMatchObject({ status: "failed", codes: ["UNREADABLE"] });
    expect(site.list(".transit", "unreadable")).toEqual([file.id]);
  });
});

describe("a handler that fails", () => {
  it("is rolled back, and after three tries its file is set aside while the next goes on", async () => {
    const site = await TestSite.create([STATE]);
    await site.send("mdhs", "inbound/accounts", accounts());
    change(
      site,
      "create trigger fault before insert on ebt_ledger when new.document_id = 'FAULT' begin select raise(abort, 'injected'); end",
    );
    const failed = await site.send(
      "mdhs",
      "inbound/1",
      benefitFile([benefit(), benefit({ document: "FAULT" })], { header: { sequence: 1 } }),
    );
    expect(failed).toMatchObject({ status: "failed", codes: ["HANDLER_FAILED"], outputs: [] });
    expect(site.query("select * from ebt_benefits")).toEqual([]);
    expect(await site.mails()).toContainEqual(
      expect.objectContaining({ to: "ops@hub.example", text: expect.stringContaining(failed.id) }),
    );

    const next = await site.send("mdhs", "inbound/2", benefitFile([benefit()], { header: { sequence: 1 } }));
    expect([next.accepted, next.outputs[0].name.slice(-10)]).toEqual([1, "000001.txt"]);
  });
});

describe("after a crash", () => {
  const note = {
    version: 1,
    id: "00000000000000aa",
    partner: "mdhs",
    folder: "inbound",
    name: "a",
    receivedAt: "2026-03-02T16:00:00.000Z",
    arrivedMs: 0,
    hasPayload: true,
  };

  it("finishes a file that had been claimed, before those that came later", async () => {
    const site = await TestSite.create([STATE]);
    await makeClaim((await Site.load(site.root)).paths, note, site.put("mdhs", "inbound/a", accounts()));
    expect((await site.send("mdhs", "inbound/b", benefitFile([benefit()]))).accepted).toBe(1);
    expect(site.statuses()).toEqual(["a processed", "b processed"]);
  });

  it("takes a file once whose claim was cut off before the rename", async () => {
    const site = await TestSite.create([STATE]);
    await makeClaim((await Site.load(site.root)).paths, note, undefined);
    await site.send("mdhs", "inbound/a", accounts());
    expect([site.statuses(), site.list(".transit/claims/mdhs")]).toEqual([["a processed"], []]);
  });

  it("does not take a file again whose claim outlived its entry in the store", async () => {
    const site = await TestSite.create([STATE]);
    const { id } = await site.send("mdhs", "inbound/a", accounts());
    await site.close();
    await makeClaim((await Site.load(site.root)).paths, { ...note, id }, site.put("mdhs", "inbound/a", accounts()));
    await site.run("sweep");
    expect([site.statuses(), site.list(".transit/claims/mdhs")]).toEqual([["a processed"], []]);
    await site.close();
  });
});

it("holds a file, and fails nothing, while its sender's key is missing", async () => {
  const { aesKey } = aesBank();
  const site = await TestSite.create([{ ...STATE, aesKey }]);
  await site.run("sweep");
  const key = readFileSync(aesKey.file);
  rmSync(aesKey.file);
  site.put("mdhs", "inbound/a", await encrypted(accounts()));
  await site.run("sweep");
  await expect
    .poll(async () => (await site.mails()).map(({ text }) => text).join())
    .toContain(`There is no file ${aesKey.file}`);
  await site.close();
  expect(site.statuses()).toEqual(["a processing"]);
  writeFileSync(aesKey.file, key);
  await site.run("sweep");
  expect(site.statuses()).toEqual(["a processed"]);
});

describe("an output", () => {
  it("waits while its folder is unusable, and then appears as it was staged, with its marker after it", async () => {
    const site = await TestSite.create([{ ...STATE, trigger: ".EOB", aesKey: aesBank().aesKey }]);
    await site.run("sweep");
    rmSync(site.mailbox("mdhs", "outbound"), { recursive: true });
    writeFileSync(site.mailbox("mdhs", "outbound"), "in the way");
    site.put("mdhs", "inbound/a", accounts());
    const { status, outputs } = await site.send("mdhs", "inbound/a.EOB", "");
    expect([status, outputs[0].status, site.list("mdhs", "inbound")]).toEqual(["processed", "waiting", ["a.EOB"]]);
    await expect
      .poll(() => site.mails())
      .toContainEqual(
        expect.objectContaining({ to: "ops@hub.example", subject: expect.stringContaining("mailbox/mdhs failed") }),
      );
    const staged = readFileSync(site.mailbox(".transit/outgoing", outputs[0].id));

    await site.close();
    rmSync(site.mailbox("mdhs", "outbound"));
    mkdirSync(site.mailbox("mdhs", "outbound"));
    expect((await site.cli("run", "sweep")).status).toBe(0);
    expect(readFileSync(site.mailbox("mdhs", "outbound", outputs[0].name))).toEqual(staged);
    expect([site.statuses(), site.list("mdhs", "inbound")]).toEqual([["a processed"], ["a.COB"]]);
  });

  it("does not come back where the partner removed it before the hub could note its delivery", async () => {
    const site = await TestSite.create([STATE]);
    change(
      site,
      "create trigger fault before update on files when new.status = 'delivered' begin select raise(abort, 'injected'); end",
    );
    const [output] = (await site.send("mdhs", "inbound/a", accounts())).outputs;
    await site.close();
    rmSync(site.mailbox("mdhs", "outbound", output.name));

    change(site, "drop trigger fault");
    await site.cli("run", "sweep");
    expect(site.file(output.id).status).toBe("delivered");
    expect(existsSync(site.mailbox("mdhs", "outbound", output.name))).toBe(false);
  });
});

import { afterEach, expect, it, onTestFinished } from "vitest";
import { accountXml, aesBank, AGENCY, requestsCsv, responseFile, responseXml } from "../support/e4641-files.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith } from "../support/needs.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

const BANKS = ["first-bank", "second-bank", "third-bank"];
const IDS = Array.from({ length: 3600 }, (_, index) => String(index + 1));
const balances = Array.from({ length: 12 }, (_, month) => `date="${202501 + month}" balance="1200.00" interest="0.03"`);
const accounts = Array.from({ length: 19 }, (_, index) => accountXml({ number: `5550${index}`, balances }));

describeWith(["prlimit", "gpg"], "a daemon that may have 1 GB of memory", () => {
  it("processes 60 MB responses from three banks at once, one with a namespace", { timeout: 600_000 }, async () => {
    const site = await TestSite.create([AGENCY, ...BANKS.map((id) => aesBank(id))]);
    const requests = BANKS.flatMap((institution) => IDS.map((id) => ({ institution, request_id: id })));
    await site.send("ssa", "submissions/a.csv", requestsCsv(requests));
    await site.run("e4641-requests");
    await site.close();

    const xml = responseFile(IDS.map((id) => responseXml(id, { accounts })));
    expect(xml.length).toBeGreaterThan(60e6);
    const gpg = Object.assign(new GnuPG(), { passphrase: "" });
    onTestFinished(() => gpg.stop());
    // Packed, they are small enough to pass for ordinary files until they are decrypted.
    const plain = await gpg.encrypt(xml, site.hubKey);
    const withNamespace = await gpg.encrypt(xml.replace(" effectiveDate", ' xmlns:b="urn:bank"$&'), site.hubKey);
    for (const [index, id] of BANKS.entries()) site.put(id, "responses/large.pgp", index === 1 ? withNamespace : plain);

    await site.serve({}, ["prlimit", "--data=1000000000"]);
    const outcomes = () => site.log.filter(({ msg }) => ["processed", "rejected"].includes(msg));
    const isOver = () => outcomes().length === BANKS.length || site.daemon.signalCode !== null;
    await expect.poll(isOver, { timeout: 500_000 }).toBe(true);
    expect(outcomes()).toMatchObject(BANKS.map(() => ({ msg: "processed", accepted: IDS.length })));
    expect(await site.close()).toBe(0);
  });
});

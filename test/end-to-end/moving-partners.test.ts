// Follows docs/moving-partners.md, with the page's own commands and settings. Only addresses and keys are filled in.
import { chmodSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { parse } from "yaml";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";
import { started } from "../support/far-server.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith } from "../support/needs.js";
import { BATCHDOCK, filesBelow, folderWithKeys, succeed, tempFile, tempFolder } from "../support/programs.js";
import { PASSWORD, PROFTPD } from "../support/proftpd.js";
import { offer, proftpd } from "../support/pull.js";
import { openSession, sftp } from "../support/sftp.js";
import { TestSite } from "../support/site.js";
import { Sshd, SSHD } from "../support/sshd.js";

const PAGE = readFileSync("docs/moving-partners.md", "utf8");
const blockUnder = (heading) =>
  new RegExp(`^## \\d\\. ${heading}\n[^]*?^\`\`\`\\w+\n([^]*?)^\`\`\``, "m").exec(PAGE)[1];

const PDF = Buffer.from("%PDF-1.7\r\n\x00\xff\xfe\n%%EOF", "latin1");

async function withPgpKey() {
  const gpg = await GnuPG.withKey();
  onTestFinished(() => gpg.stop());
  return gpg;
}

describeWith(["sftp", "gpg", "zip", SSHD, PROFTPD], "the page on moving partners", () => {
  it("moves a file for each of its five partners, with the old hub's keys, and nothing that the old hub fetched", async () => {
    const cwd = tempFolder();
    const program = tempFile("batchdock", `#!/bin/sh\nexec "${process.execPath}" "${BATCHDOCK}" "$@"\n`);
    chmodSync(program, 0o700);
    const env = { PATH: `${join(program, "..")}:${process.env.PATH}` };
    const follow = async (heading) => (await succeed("sh", ["-ec", blockUnder(heading)], { cwd, env })).stdout;

    const [oldHub, clinic] = await Promise.all([withPgpKey(), withPgpKey()]);
    const hostKey = join(folderWithKeys(), "keys/ssh_host_rsa_key");
    const pullKey = generateSshKey("ed25519");
    const old = {
      ssh_host_rsa_key: readFileSync(hostKey),
      ssh_push_key: pullKey.private,
      "hub.key.asc": readFileSync(await oldHub.privateKeyFile()),
      "partners/acme.password": "acme's old password\n",
      "partners/bank.password": `${PASSWORD}\n`,
      "partners/clinic.pub.asc": readFileSync(clinic.publicKey),
    };
    for (const [name, content] of Object.entries(old)) tempFile(name, content, join(cwd, "old"));
    await follow("Bring the keys");

    const county = await started(new Sshd(pullKey.public));
    const bank = await proftpd({
      more: [
        "SFTPKeyExchanges diffie-hellman-group14-sha1",
        "SFTPCiphers aes128-cbc",
        ...["<Limit RNFR RNTO>", "DenyAll", "</Limit>"],
      ],
    });
    mkdirSync(join(bank.folder, "incoming"));
    const site = new TestSite(join(cwd, "hub"), {});
    const settings = parse(blockUnder("Describe the partners"));
    Object.assign(settings.sftp, { host: "127.0.0.1", port: 0 });
    const addressOf = ({ port, user, hostKey }) => ({ host: "127.0.0.1", port, user, hostKey });
    for (const partner of settings.partners) {
      if (partner.sshKeys) partner.sshKeys = [site.sshKey.public];
      if (partner.allowFrom) partner.allowFrom = ["127.0.0.1"];
      if (partner.push) Object.assign(partner.push, addressOf(bank));
      if (!partner.pull) continue;
      const { folder, since } = Object.assign(partner.pull, addressOf(county.push), { settleSeconds: 0 });
      partner.pull.folder = join(county.folder, folder);
      offer(county, `${folder}/before.txt`, "the old hub's", Date.parse(since) / 1000 - 1);
      offer(county, `${folder}/after.txt`, "from county", Date.parse(since) / 1000);
    }
    site.configure((config) => Object.assign(config, settings, { web: { enabled: false } }));

    const rehearsal = await follow("Rehearse");
    expect(rehearsal).toMatch(/before\.txt.*older than pull\.since/);
    expect(bank.files()).toEqual({});

    site.put("claims", "outbound/uncollected.txt", "from the old hub");
    onTestFinished(() => site.close());
    await site.serve();
    const pinned = Buffer.from(readFileSync(`${hostKey}.pub`, "utf8").split(" ")[1], "base64");
    const acme = await openSession(site, "ACME_PROD", {
      privateKey: undefined,
      password: "acme's old password",
      hostVerifier: (key) => key.equals(pinned),
    });
    await acme.writeFile("orders.txt", "from acme");
    const claim = tempFile("claim.pdf.pgp", await clinic.encrypt(PDF, oldHub.publicKey, "--sign"));
    expect((await sftp(site, "clinic", [`put ${claim} inbound`])).status).toBe(0);
    const zip = join(cwd, "march.zip");
    await succeed("zip", ["-j", zip, tempFile("march.ach", "payments"), tempFile("hours.csv", "hours")]);
    expect((await sftp(site, "payroll", [`put ${zip} inbound`])).status).toBe(0);

    await expect.poll(() => site.query("select id from files where status = 'delivered'").length).toBe(5);
    expect(await follow("Check")).toContain("No problem is open.");
    const fetched = tempFolder();
    await sftp(site, "claims", [`get -R outbound ${fetched}`]);
    expect(Object.fromEntries(filesBelow(join(fetched, "outbound")))).toEqual({
      "after.txt": Buffer.from("from county"),
      "claim.pdf": PDF,
      "orders.txt": Buffer.from("from acme"),
      "payroll/hours.csv": Buffer.from("hours"),
      "uncollected.txt": Buffer.from("from the old hub"),
    });
    expect(Object.entries(bank.files())).toEqual([
      [expect.stringMatching(/^incoming\/PAY_\d{8}_000001\.ach$/), Buffer.from("payments")],
      [expect.stringMatching(/^incoming\/PAY_\d{8}_000001\.ach\.done$/), Buffer.alloc(0)],
    ]);
    expect(await acme.readdir("/prod/out")).toEqual([]);

    await site.close();
    offer(county, "outgoing/later.txt", "for the old hub", Date.parse(settings.partners[0].pull.since) / 1000 + 1);
    expect((await follow("Going back")).match(/inbound\/\S+/g)).toEqual(["inbound/after.txt"]);
  });
});

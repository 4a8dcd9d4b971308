import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it } from "vitest";
import { describeWith } from "../support/needs.js";
import { batchdock, tempFile, tempFolder } from "../support/programs.js";
import { sftp } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

const WAGES = /^ {3}```yaml\n([^]*?)^ {3}```/m.exec(readFileSync("docs/layouts.md", "utf8"))[1].replace(/^ {3}/gm, "");
const FILE = [
  "W90011000120260331A000910050000700000   ",
  "W90011000220260331A000120000000700000   ",
  "T0000002000001030050".padEnd(40),
];

describeWith(["sftp"], "a feed with a site's own layout", () => {
  it("takes an encrypted file and its trigger over SFTP, and delivers the accepted records", async () => {
    const site = await TestSite.create();
    const aesKey = tempFile("aes.key", "a password for the test\n");
    const add = (id, ...more) =>
      site.cli(
        "partner",
        "add",
        id,
        "--exchange",
        "feed",
        "--ssh-key",
        tempFile("id.pub", site.sshKey.public),
        ...more,
      );
    const payroll = [
      "--aes-key",
      aesKey,
      ...["layout=wages", "deliverTo=office", "trigger=.EOB"].flatMap((setting) => ["--set", setting]),
    ];
    expect((await add("payroll", ...payroll)).stderr).toContain('There is no layout "wages"');
    tempFile("layouts/wages.yaml", WAGES, site.root);
    expect((await add("payroll", ...payroll)).stderr).toContain(
      "payroll delivers to office. Until each is a feed partner",
    );
    expect((await add("office", "--role", "receiver")).status).toBe(0);

    const folder = tempFolder();
    const plain = tempFile("q1.txt", `${FILE.join("\r\n")}\r\n`, folder);
    await batchdock(["encrypt", plain, "--aes-key", aesKey, "-o", `${plain}.aes`]);
    await site.serve();
    const sent = await sftp(site, "payroll", [
      `put ${plain}.aes inbound/q1.aes`,
      `put ${tempFile("eob", "")} inbound/q1.aes.EOB`,
    ]);
    expect(sent.status).toBe(0);
    await expect
      .poll(() => [site.list("payroll", "outbound").length, site.list("office", "outbound").length])
      .toEqual([2, 1]);

    await sftp(site, "office", [`get outbound/*.jsonl ${join(folder, "records")}`]);
    expect(JSON.parse(readFileSync(join(folder, "records"), "utf8"))).toMatchObject({
      ssn: "900110001",
      wages: "9100.50",
    });
    await sftp(site, "payroll", [`get outbound/*.ack.json.aes ${join(folder, "ack")}`]);
    expect(JSON.parse((await batchdock(["decrypt", join(folder, "ack"), "--aes-key", aesKey])).stdout)).toMatchObject({
      format: "wages",
      counts: { records: 2, accepted: 1, rejected: 1 },
      findings: [{ code: "TAXABLE_TOO_HIGH", line: 2, message: expect.stringContaining('"7000.00"') }],
    });
  });
});

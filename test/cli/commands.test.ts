import { execFileSync } from "node:child_process";
import { readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { afterEach, describe, expect, it } from "vitest";
import { Keyring } from "../../dist/crypto/keyring.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { describeWith } from "../support/needs.js";
import { batchdock, filesBelow, run, tempFile, tempFolder } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

it.each([
  "init",
  "partner add",
  "serve",
  "submit",
  "run",
  "files",
  "validate",
  "convert",
  "build",
  "ebt case",
  "partner test",
  "key list",
  "user add",
  "token add",
  "backup",
  "restore",
  "replay",
  "doctor",
  "audit",
  "e4641 requests",
  "e4641 exception open",
  "e4641 respond",
  "e4641 uat",
  "encrypt",
  "decrypt",
  "formats",
  "demo",
])("shows an example in the help of %s", async (command) => {
  const { status, stdout } = await batchdock([...command.split(" "), "--help"]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(new RegExp(`Examples?:\n  batchdock ${command}`))]);
});

it("makes a site with private keys that only their owner can read, and never overwrites it", async () => {
  const root = join(tempFolder(), "hub");
  expect((await batchdock(["init", "--sftp-port", "2200"], { env: { BATCHDOCK_SITE: root } })).status).toBe(0);
  expect(readFileSync(join(root, "keys/hub.pub.asc"), "utf8")).toContain("PGP PUBLIC KEY BLOCK");
  expect(readFileSync(join(root, "batchdock.yaml"), "utf8")).toContain("port: 2200");
  for (const key of ["site.key", "hub.key.asc", "ssh_host_rsa_key"])
    expect(statSync(join(root, "keys", key)).mode & 0o077).toBe(0);

  const before = filesBelow(root);
  expect(await batchdock(["init"], { cwd: root })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("never overwrites"),
  });
  expect(filesBelow(root)).toEqual(before);
  expect((await batchdock(["files", "--json"], { cwd: root })).stdout).toBe("[]\n");
});

describe("partner add", () => {
  const add = (site, id, ...options) =>
    site.cli("partner", "add", id, "--ssh-key", tempFile("id.pub", site.sshKey.public), ...options);
  const configOf = (site) => readFileSync(join(site.root, "batchdock.yaml"), "utf8");

  it("keeps comments, warns of unencrypted personal data, and is picked up by a running daemon", async () => {
    const site = await (await TestSite.create()).serve();
    writeFileSync(join(site.root, "batchdock.yaml"), `# Call the night desk first.\n${configOf(site)}`);
    const results = await Promise.all([
      add(site, "a", "--exchange", "edits", "--set", "submitterId=0007"),
      add(site, "b", "--exchange", "ebt"),
    ]);
    expect(results).toMatchObject(Array(2).fill({ status: 0, stderr: expect.stringContaining("unencrypted") }));
    expect(configOf(site)).toMatch(/^# Call the night desk first\.\n[^]*submitterId: 0007\n/);
    for (const id of ["a", "b"]) await (await openSession(site, id)).end();
  });

  it.each([
    [["mdhs", "--exchange", "ebt"], "already"],
    [["../x", "--exchange", "ebt"], "lower-case letters"],
    [["x", "--exchange", "fax"], "Use e4641, edits, ebt or feed"],
    [["x", "--exchange", "e4641"], "--pgp-key or --aes-key"],
    [["x", "--exchange", "e4641", "--pgp-key", "package.json"], "package.json: This is not a PGP key"],
    [["x", "--exchange", "ebt", "--ssh-key", "missing.pub"], "missing.pub: There is no such file."],
    [["x", "--exchange", "ebt", "--allow-from", "10.0.0/8"], 'allowFrom[0] is "10.0.0/8"'],
    [["x", "--exchange", "ebt", "--set", "colour=red"], "not added.\n  colour is not a setting"],
  ])("refuses %j, and changes nothing", async (args, message) => {
    const site = await TestSite.create([STATE]);
    const before = configOf(site);
    expect(await add(site, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(configOf(site)).toBe(before);
  });

  it("refuses a private key", async () => {
    const site = await TestSite.create();
    expect((await add(site, "x", "--exchange", "ebt", "--ssh-key", site.sshKeyFile)).stderr).toContain(
      "This is a private key",
    );
  });
});

describe("serve", () => {
  it("refuses a second daemon, and stops cleanly on SIGTERM with a session open", async () => {
    const site = await (await TestSite.create([STATE])).serve();
    expect(await site.cli("serve")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Another batchdock is running"),
    });
    await (await openSession(site, "mdhs")).open("inbound/open", "w");
    expect(await site.close()).toBe(0);
    expect([site.log.at(-1).msg, site.list(".transit/uploads")]).toEqual(["stopped", []]);
  });

  it("keeps the last good configuration where a change has a fault, and tells the operators", async () => {
    const site = await (await TestSite.create([STATE])).serve();
    site.configure((config) => (config.partners[0].allowFrom = "nowhere"));
    await (await openSession(site, "mdhs")).end();
    await expect
      .poll(() => site.mails())
      .toMatchObject([{ to: "ops@hub.example", text: expect.stringMatching(/batchdock\.yaml:\d+ /) }]);
  });

  it("reports a fault once where the change lands while the configuration is being read", async () => {
    const site = await (await TestSite.create([STATE])).serve();
    const [config, pipe, faulty] = ["batchdock.yaml", "pipe", "faulty"].map((name) => join(site.root, name));
    writeFileSync(faulty, "version: nowhere\n");
    // A pipe holds the daemon in the middle of its read.
    execFileSync("mkfifo", [pipe]);
    renameSync(pipe, config);
    const session = openSession(site, "mdhs");
    const writer = await open(config, "w");
    renameSync(faulty, config);
    await writer.writeFile(readFileSync(config));
    await writer.close();
    await (await session).end();
    await (await openSession(site, "mdhs")).end();
    await site.close();
    expect(site.log.filter(({ msg }) => msg.includes("reload failed"))).toHaveLength(1);
  });

  it("refuses to start under another site's key", async () => {
    const site = await TestSite.create([STATE]);
    writeFileSync(join(site.root, "keys/site.key"), Keyring.generate());
    expect(await site.cli("serve")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("siteKey is not the key"),
    });
  });
});

it.each([false, true])("submits, sweeps and lists files (daemon: %s)", async (withDaemon) => {
  const site = await TestSite.create([STATE], { intake: {} });
  if (withDaemon) await site.serve();
  const files = [
    tempFile("z.txt", accountFile([account()])),
    tempFile("a.txt", benefitFile([benefit(), benefit({ document: "2", available: "20260230" })])),
  ];
  expect((await site.cli("submit", "mdhs", "inbound", ...files)).stdout).toBe(
    "mdhs: inbound/z.txt\nmdhs: inbound/a.txt\n",
  );
  expect((await site.cli("run", "sweep")).status).toBe(0);

  const listed = JSON.parse((await site.cli("files", "--json")).stdout);
  const arrivals = listed.filter(({ direction }) => direction === "in");
  expect(arrivals).toMatchObject([
    { partner: "mdhs", name: "z.txt", format: "ebt-account", status: "processed" },
    { name: "a.txt", format: "ebt-benefit", status: "processed", counts: { records: 2, accepted: 1, rejected: 1 } },
  ]);
  expect(listed.filter(({ direction }) => direction === "out")).toMatchObject([
    { format: "ebt-account-return", status: "delivered" },
    { format: "ebt-benefit-return", status: "delivered" },
  ]);
  expect((await site.cli("files", arrivals[1].id)).stdout).toContain(
    'a.txt:3  BDT011  benefitAvailableDate (37-44) is "20260230", which is not a date. Use CCYYMMDD.',
  );
});

it.each([
  [["submit", "mdhs", "outbound", "package.json"], 'does not send to "outbound". Use inbound.'],
  [["submit", "mdhs", "inbound/../../x", "package.json"], "does not send to"],
  [["submit", "nobody", "inbound", "package.json"], 'no partner "nobody"'],
  [["submit", "mdhs", "inbound", "missing"], "missing: There is no such file."],
  [["run", "everything"], "Use sweep, pull, e4641-requests"],
  [["files", "123"], 'no file with the id "123"'],
  [["validate", "missing"], "missing: There is no such file."],
  [["validate", "package.json"], "not in a format that batchdock recognises"],
  [["validate", "package.json", "--as", "fax"], 'no format "fax"'],
  [["encrypt", "package.json"], "--aes-key or --pgp-key"],
  [["frobnicate"], "unknown command"],
])("says why it cannot %j, and exits with 2", async (args, message) => {
  const { status, stderr } = await (await TestSite.create([STATE])).cli(...args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

it("validates without a site, and exits with 1 where something is rejected", async () => {
  const validate = (content, ...options) =>
    batchdock(["validate", tempFile("f", content), "--json", ...options], { cwd: tempFolder() });
  const partial = await validate(benefitFile([benefit(), benefit({ cents: 0 }), benefit()]));
  expect([partial.status, JSON.parse(partial.stdout)]).toEqual([
    1,
    {
      format: "ebt-benefit",
      verdict: "partial",
      counts: { records: 3, accepted: 2, rejected: 1 },
      findings: [{ severity: "error", code: "BDT009", line: 3, field: "benefitAmount", message: expect.any(String) }],
    },
  ]);
  const withMark = `\uFEFF${benefitFile([benefit()])}`;
  expect([
    (await validate(withMark)).status,
    (await validate(withMark, "--strict")).status,
    (await validate("")).status,
  ]).toEqual([0, 1, 1]);
});

it("encrypts and decrypts with an AES key file", async () => {
  const [path, key] = [tempFile("note", "hello"), tempFile("key", "password\n")];
  await batchdock(["encrypt", path, "--aes-key", key, "--aes-version", "3"]);
  expect(readFileSync(`${path}.aes`).toString("latin1", 0, 4)).toBe("AES\x03");
  expect((await batchdock(["decrypt", `${path}.aes`, "--aes-key", key])).stdout).toBe("hello");
  expect(await batchdock(["decrypt", `${path}.aes`, "--aes-key", path])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("another key"),
  });
});

it("lists its formats", async () => {
  const names = JSON.parse((await batchdock(["formats", "--json"])).stdout).map(({ name }) => name);
  expect(names).toEqual(
    expect.arrayContaining([
      "e4641-request",
      "e4641-response",
      "edits-batch",
      "ebt-account",
      "ebt-benefit",
      "ebt-account-return",
      "ebt-benefit-return",
    ]),
  );
});

describeWith(["systemd-analyze"], "the systemd unit", () => {
  it("has an exposure of at most 2.0", async () => {
    const args = ["security", "--offline=true", "--threshold=20", "systemd/batchdock.service"];
    expect(await run("systemd-analyze", args)).toMatchObject({ status: 0, stdout: expect.stringContaining("Overall") });
  });
  it("takes the drop-in that allows edits, and stays within that exposure", async () => {
    const unit = tempFile("batchdock.service", readFileSync("systemd/batchdock.service"));
    tempFile("allow-edits.conf", readFileSync("systemd/allow-edits.conf"), `${unit}.d`);
    expect(await run("systemd-analyze", ["verify", unit])).toMatchObject({ status: 0, stderr: "" });
    expect((await run("systemd-analyze", ["security", "--offline=true", "--threshold=20", unit])).status).toBe(0);
  });
  it("passes systemd-analyze verify without a complaint", async () => {
    expect(await run("systemd-analyze", ["verify", "systemd/batchdock.service"])).toMatchObject({
      status: 0,
      stderr: "",
    });
  });
});

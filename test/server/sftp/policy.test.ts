import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { generateSshKey } from "../../../dist/crypto/ssh-keys.js";
import { checkSshPolicy } from "../../../dist/operations/ssh-policy-check.js";
import { Site } from "../../../dist/site/site.js";
import { serveHere } from "../../support/daemon.js";
import { STATE } from "../../support/ebt-files.js";
import { connect as connectTo, started } from "../../support/far-server.js";
import { describeWith } from "../../support/needs.js";
import { tempFile } from "../../support/programs.js";
import { openSession, sftp } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { SSHD, Sshd } from "../../support/sshd.js";

const RSA = generateSshKey("rsa");
const SHA1_MAC = ["Ciphers=aes128-ctr", "MACs=hmac-sha1"];
let site, daemon, asInitWrote;

beforeAll(async () => {
  const partners = ["new", "old-mac", "old-host", "unseen"].map((id) => ({ ...STATE, id }));
  site = await TestSite.create([...partners, { ...STATE, id: "rsa", sshKeys: [RSA.public] }], WITHOUT_PGP);
  site.configure((config) => (asInitWrote = config.sftp));
  daemon = await serveHere(site);
});
afterAll(async () => {
  await daemon?.stop();
  await closeSites();
});

async function use(settings, change = () => undefined) {
  site.configure((config) => {
    config.sftp = { ...asInitWrote, ...settings };
    change(config);
  });
  await daemon.reload();
}

const doctor = async () => checkSshPolicy(await Site.load(site.root));
const expectLine = (line) => expect.poll(() => site.accessLog()).toContainEqual(expect.objectContaining(line));

describeWith(["sftp"], "with OpenSSH", () => {
  const logIn = (user, options = [], key = undefined) =>
    sftp(site, user, ["ls"], { key, options: options.flatMap((option) => ["-o", option]) });
  const statusOf = async (...args) => (await logIn(...args)).status;

  /** What the server sends, as the client prints it. */
  async function offer() {
    const { stderr } = await logIn("new", ["LogLevel=DEBUG2"]);
    const proposal = stderr.slice(stderr.indexOf("peer server KEXINIT proposal"));
    const labels = ["KEX algorithms: ", "host key algorithms: ", "ciphers ctos: ", "MACs stoc: ", "server-sig-algs=<"];
    return labels.map((label) => new RegExp(`${label}([^\\s>]+)`).exec(proposal)[1]);
  }

  it("offers no SHA-1 on a new site, and keeps it on a site that names no set", async () => {
    await use({});
    const modern = await offer();
    expect(modern.join()).not.toMatch(/sha1|ssh-rsa|cbc/);
    expect(await statusOf("old-mac", SHA1_MAC)).toBe(255);
    expect(await statusOf("old-host", ["HostKeyAlgorithms=ssh-rsa"])).toBe(255);
    await expectLine({ event: "connection-refused", reason: expect.stringMatching(/^no host key .* offers ssh-rsa;/) });
    expect(await statusOf("new", ["HostKeyAlgorithms=rsa-sha2-256"])).toBe(0);

    await use({ algorithms: undefined });
    const added = (await offer()).flatMap((list, kind) =>
      list.split(",").filter((name) => !modern[kind].split(",").includes(name)),
    );
    expect(added).toEqual(["ssh-rsa", "hmac-sha1-etm@openssh.com", "hmac-sha1", "ssh-rsa"]);
  });

  it("leaves out Curve25519 and ChaCha20 with nist", async () => {
    await use({ algorithms: "nist" });
    expect((await offer()).join()).not.toMatch(/sha1|ssh-rsa|curve25519|chacha/);
  });

  it("names the partners whose clients need more than modern, before the change and after it", async () => {
    await use({ algorithms: "compatible" });
    expect(await doctor()).toContain("No log-in is on record for old-mac, old-host, unseen, rsa.");
    expect(await statusOf("old-mac", [...SHA1_MAC, "KexAlgorithms=curve25519-sha256"])).toBe(0);
    expect(await statusOf("old-host", ["HostKeyAlgorithms=ssh-rsa"])).toBe(0);
    // These prefer SHA-1, or have no other MAC, but can do without.
    expect(await statusOf("new", ["Ciphers=aes128-ctr", "MACs=hmac-sha1,hmac-sha2-256"])).toBe(0);
    expect(await statusOf("new", ["Ciphers=aes128-gcm@openssh.com", "MACs=hmac-sha1"])).toBe(0);
    await expectLine({
      partner: "old-mac",
      algorithms: "curve25519-sha256 ssh-ed25519 aes128-ctr hmac-sha1 ssh-ed25519",
    });
    const both = /: old-mac \(OpenSSH[^;]*\) needs MAC hmac-sha1; old-host \([^;]*\) needs host key ssh-rsa\./.source;
    await expect.poll(async () => (await doctor()).warning).toMatch(new RegExp(`Would be locked out .*modern${both}`));
    await use({});
    expect((await doctor()).warning).toMatch(new RegExp(`Locked out by sftp.algorithms${both}`));
  });

  it("offers exactly a site's own lists, and ends a session whose signature they leave out", async () => {
    await use({});
    const session = await openSession(site, "rsa", { privateKey: RSA.private });
    const algorithms = {
      kex: "diffie-hellman-group14-sha1",
      hostKey: ["rsa-sha2-512"],
      cipher: ["aes256-cbc"],
      mac: ["hmac-sha2-512"],
      signature: ["ssh-ed25519"],
    };
    await use({ algorithms });
    await session.closed;
    await expectLine({ event: "logout", partner: "rsa", reason: expect.stringContaining("sftp.algorithms") });
    await expect(openSession(site, "new")).rejects.toThrow("key exchange");
    const options = ["KexAlgorithms=+diffie-hellman-group14-sha1", "Ciphers=+aes256-cbc"];
    expect(await statusOf("new", options)).toBe(0);
    await expectLine({ algorithms: Object.values(algorithms).join(" ") });
  });

  it("refuses a signature that is not listed, from a client that tries it anyway", async () => {
    await use({ algorithms: { signature: ["rsa-sha2-512"] } });
    await expect(openSession(site, "unseen")).rejects.toThrow("authentication");
    await expectLine({ event: "login-failed", reason: "sftp.algorithms does not allow the signature ssh-ed25519" });
  });

  it("takes an SHA-1 signature under modern only from a partner with allowSshRsaSha1, and names it", async () => {
    const withSha1 = () => statusOf("rsa", ["PubkeyAcceptedAlgorithms=ssh-rsa"], tempFile("id", RSA.private));
    await use({});
    expect(await withSha1()).toBe(255);
    await use({}, ({ partners }) => (partners.at(-1).allowSshRsaSha1 = true));
    expect(await withSha1()).toBe(0);
    expect((await doctor()).warning).toContain("May sign with SHA-1, by allowSshRsaSha1: rsa.");
  });

  it("shows the banner before the log-in, also to a stranger", async () => {
    await use({ banner: "Authorized use only.\nSe vigila el uso — § 1030" });
    for (const user of ["new", "nobody"])
      expect((await logIn(user, ["LogLevel=INFO"])).stderr).toMatch(/Authorized use only\.\r\nSe vigila el uso .*1030/);
  });
});

it.each([
  [{ algorithms: "strong" }, /sftp\.algorithms.*modern.*nist.*compatible/],
  [{ algorithms: { cipher: ["arcfour"] } }, /sftp\.algorithms\.cipher\[0\].*aes128-ctr/],
  [{ algorithms: { mac: [] } }, /sftp\.algorithms\.mac.*at least one/],
  [{ algorithms: { kex: ["diffie-hellman-group-exchange-sha256"] } }, /sftp\.algorithms\.kex\[0\]/],
  [{ algorithms: { hostKey: ["ecdsa-sha2-nistp521"] } }, /sftp\.algorithms\.hostKey.*sftp\.hostKeys/],
  [{ banner: "\u001b[2J" }, /sftp\.banner.*control characters/],
])("refuses the settings %j", async (settings, message) => {
  site.configure((config) => (config.sftp = settings));
  await expect(Site.load(site.root).then((loaded) => loaded.checkKeys())).rejects.toThrow(message);
});

describe("the cap on connections that have not logged in", () => {
  /** Resolves once the server has greeted it or dropped it. A PROXY header gives it its address. */
  async function silentFrom(address) {
    const socket = connect(site.port, "127.0.0.1").on("error", () => undefined);
    onTestFinished(() => void socket.destroy());
    socket.write(`PROXY TCP4 ${address} 127.0.0.1 40000 22\r\n`);
    await new Promise((done) => socket.once("data", done).once("close", done));
    return socket;
  }
  const openOnes = (sockets) => sockets.map(({ destroyed }) => !destroyed);
  const logIn = (sock) => openSession(site, "new", { sock });
  async function partnerSocket() {
    const socket = connect(site.port, "127.0.0.1");
    await once(socket, "connect");
    socket.write("PROXY TCP4 127.0.0.1 127.0.0.1 40000 22\r\n");
    return socket;
  }

  it("drops an address's oldest, so that a partner behind the same address gets in and stays in", async () => {
    await use({ proxyFrom: ["127.0.0.1"], pendingLoginsPerAddress: 2 });
    const sockets = [await silentFrom("192.0.2.1")];
    for (let count = 0; count < 3; count++) sockets.push(await silentFrom("127.0.0.1"));
    await expect.poll(() => openOnes(sockets)).toEqual([true, false, true, true]);
    const session = await logIn(await partnerSocket());
    for (let count = 0; count < 3; count++) await silentFrom("127.0.0.1");
    expect(await session.readdir("outbound")).toEqual([]);
    await session.end();
    await expectLine({ event: "connection-refused", reason: expect.stringContaining("pendingLoginsPerAddress") });
  });

  it("keeps a slow partner's place, however many strangers come", async () => {
    await use({ proxyFrom: ["127.0.0.1"], pendingLogins: 4 });
    const sockets = [await silentFrom("127.0.0.1")];
    for (let host = 1; host <= 8; host++) sockets.push(await silentFrom(`192.0.2.${host}`));
    await expect.poll(() => openOnes(sockets)).toEqual([true, ...Array(5).fill(false), true, true, true]);
    await (await logIn(await partnerSocket())).end();
    expect(sockets[0].destroyed).toBe(false);
  });
});

describeWith([SSHD], "towards a server that needs SHA-1", () => {
  it("fails under modern, with an exception that then works", async () => {
    const key = readFileSync(join(process.env.BATCHDOCK_TEST_ROOT, "template/keys/ssh_push_key.pub"));
    const more = [`HostKey ${tempFile("rsa", RSA.private)}`, "HostKeyAlgorithms ssh-rsa,ssh-ed25519"];
    const server = await started(new Sshd(key, { more: [...more, "Ciphers aes128-ctr", "MACs hmac-sha1"] }));
    const settings = { host: "127.0.0.1", port: server.port, user: server.user, hostKey: RSA.public };
    await connectTo(settings, "compatible");
    await expect(connectTo(settings, asInitWrote.remoteAlgorithms)).rejects.toThrow(
      "set pull.allowAlgorithms: [ssh-rsa, hmac-sha1]",
    );
    await connectTo({ ...settings, allowAlgorithms: ["ssh-rsa", "hmac-sha1"] }, "modern");
  });
});

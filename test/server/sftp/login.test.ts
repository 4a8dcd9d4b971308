import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import ssh2 from "ssh2";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { generateSshKey } from "../../../dist/crypto/ssh-keys.js";
import { isAllowed } from "../../../dist/server/auth/address-ranges.js";
import { STATE } from "../../support/ebt-files.js";
import { describeWith } from "../../support/needs.js";
import { run, succeed, tempFolder } from "../../support/programs.js";
import { openSession, sftp, sshOptions } from "../../support/sftp.js";
import { closeSites, TestSite } from "../../support/site.js";

afterAll(closeSites);

const failuresOf = (site, partner) =>
  site.accessLog().filter((entry) => entry.event === "login-failed" && entry.partner === partner);

describeWith(["sftp", "ssh", "ssh-keygen"], "logging in with OpenSSH", () => {
  const keys = {};
  let site;

  beforeAll(async () => {
    for (const [name, ...options] of [
      ["rsa", "rsa", "-b", "2048"],
      ["p256", "ecdsa"],
      ["p521", "ecdsa", "-b", "521"],
      ["ed25519", "ed25519"],
      ["stranger", "ed25519"],
    ]) {
      keys[name] = join(tempFolder(), name);
      await succeed("ssh-keygen", ["-q", "-N", "", "-f", keys[name], "-t", ...options]);
    }
    const sshKeys = ["rsa", "p256", "p521", "ed25519"].map((name) => readFileSync(`${keys[name]}.pub`, "utf8").trim());
    site = await TestSite.create([
      { ...STATE, sshKeys },
      { ...STATE, id: "old-client", sshKeys, allowSshRsaSha1: true },
      { ...STATE, id: "new-client", sshKeys },
      { ...STATE, id: "elsewhere", sshKeys, allowFrom: ["192.0.2.0/24"] },
    ]);
    await site.serve();
  });

  const logIn = async (user, key, algorithm) =>
    (
      await sftp(site, user, ["ls"], {
        key: keys[key],
        options: algorithm ? ["-o", `PubkeyAcceptedAlgorithms=${algorithm}`] : [],
      })
    ).status;

  it.each([["rsa", "rsa-sha2-256"], ["rsa", "rsa-sha2-512"], ["p256"], ["p521"], ["ed25519"]])(
    "lets a partner in with its %s key %s",
    async (key, algorithm) => {
      expect(await logIn("mdhs", key, algorithm)).toBe(0);
    },
  );

  it("logs the key of each log-in", async () => {
    await logIn("mdhs", "ed25519");
    const fingerprint = (await succeed("ssh-keygen", ["-l", "-f", keys.ed25519])).stdout.split(" ")[1];
    await expect
      .poll(() => site.accessLog())
      .toContainEqual(
        expect.objectContaining({ event: "login", partner: "mdhs", address: "127.0.0.1", key: fingerprint }),
      );
  });

  it.each([
    ["mdhs", "stranger", undefined, "not one of the partner's"],
    ["nobody", "ed25519", undefined, "no such partner"],
    ["elsewhere", "ed25519", undefined, "allowFrom"],
    ["new-client", "rsa", "ssh-rsa", "allowSshRsaSha1"],
  ])("refuses %s with the %s key, and logs why, once", async (user, key, algorithm, reason) => {
    expect(await logIn(user, key, algorithm)).toBe(255);
    await expect.poll(() => failuresOf(site, user)).toMatchObject([{ reason: expect.stringContaining(reason) }]);
  });

  it("takes SHA-1 signatures from a partner that has opted in", async () => {
    expect(await logIn("old-client", "rsa", "ssh-rsa")).toBe(0);
  });

  it.each([
    ["a command", () => ["mdhs@127.0.0.1", "true"], "exec request failed"],
    ["a shell", () => ["-T", "mdhs@127.0.0.1"], "shell request failed"],
    ["forwarding", () => ["-W", `127.0.0.1:${site.port}`, "mdhs@127.0.0.1"], "forwarding failed"],
  ])("refuses %s", async (_, args, complaint) => {
    expect(await run("ssh", [...sshOptions(site, keys.ed25519), ...args()])).toMatchObject({
      status: 255,
      stderr: expect.stringContaining(complaint),
    });
  });
});

describe("guards", () => {
  it("refuses the right public key with another key's signature", async () => {
    const site = await (await TestSite.create([STATE])).serve();
    const [known, other] = [site.sshKey.public, generateSshKey("ed25519").private].map((key) =>
      ssh2.utils.parseKey(key),
    );
    const agent = Object.assign(new ssh2.BaseAgent(), {
      getIdentities: (done) => done(null, [known]),
      sign: (_key, data, _options, done) => done(null, other.sign(data)),
    });
    await expect(openSession(site, "mdhs", { privateKey: undefined, agent })).rejects.toThrow(
      "authentication methods failed",
    );
    await expect.poll(() => failuresOf(site, "mdhs")).toMatchObject([{ reason: "the signature is wrong" }]);
  });

  it("locks out an address after repeated failures, and does not count a health check", async () => {
    const site = await (await TestSite.create([STATE], { limits: { failedLogins: 2 } })).serve();
    for (let check = 0; check < 3; check++) await once(connect(site.port, "127.0.0.1").end().resume(), "close");
    await (await openSession(site, "mdhs")).end();

    for (let attempt = 0; attempt < 2; attempt++)
      await expect(openSession(site, "mdhs", { privateKey: undefined, password: "guess" })).rejects.toThrow();
    await expect.poll(() => failuresOf(site, "mdhs")).toHaveLength(2);
    await expect(openSession(site, "mdhs")).rejects.toThrow();
    await expect.poll(() => site.accessLog().at(-1).reason).toContain("limits.failedLogins");
  });

  it("hangs up on a client that does not log in", async () => {
    const site = await (await TestSite.create([STATE], { limits: { loginSeconds: 0.1 } })).serve();
    await once(connect(site.port, "127.0.0.1").resume(), "close");
    await expect.poll(() => site.accessLog().at(-1)?.reason).toContain("limits.loginSeconds");
  });

  it("limits a partner's sessions, and shuts out one that is taken from the configuration", async () => {
    const site = await (await TestSite.create([STATE], { limits: { sessionsPerPartner: 1 } })).serve();
    const first = await openSession(site, "mdhs");
    await expect(openSession(site, "mdhs")).rejects.toThrow();
    await expect.poll(() => site.accessLog().at(-1).reason).toContain("limits.sessionsPerPartner");

    site.configure((config) => (config.partners = []));
    await expect(openSession(site, "mdhs")).rejects.toThrow("authentication methods failed");
    await first.closed;
  });

  it.each([
    ["192.0.2.77", ["192.0.2.0/24"], true],
    ["192.0.3.1", ["192.0.2.0/24", "::1"], false],
    ["192.0.2.7", ["192.0.2.7"], true],
    ["2001:db8::5", ["2001:db8::/32"], true],
    ["2001:db9::5", ["2001:db8::/32"], false],
    ["127.0.0.1", [], false],
  ])("finds %s in %j: %s", (address, ranges, expected) => expect(isAllowed(address, ranges)).toBe(expected));
});

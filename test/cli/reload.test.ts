import { execFileSync } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { readFileSync, renameSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { connect } from "node:tls";
import * as openpgp from "openpgp";
import { afterEach, describe, expect, it } from "vitest";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";
import { Site } from "../../dist/site/site.js";
import { examine } from "../../dist/operations/doctor.js";
import { serveHere } from "../support/daemon.js";
import { ON_POSTGRES } from "../support/databases.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { describeWith } from "../support/needs.js";
import { succeed, tempFile } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";

let daemon;
afterEach(async () => {
  await daemon?.stop();
  daemon = undefined;
  await closeSites();
});

const messages = (site, pattern) => site.log.map(({ msg }) => msg).filter((msg) => pattern.test(msg));
const subjects = async (site) => (await site.mails()).map(({ subject }) => subject);
const logIn = async (site, id = "mdhs", settings = {}) => (await openSession(site, id, settings)).end();
const newcomer = (site, more) => ({ ...STATE, id: "newcomer", sshKeys: [site.sshKey.public], ...more });

/** In one step, so that no sweep finds half of it. */
function supply(site, name, content) {
  renameSync(tempFile(`${name}.new`, content, site.root), join(site.root, name));
}

describe("SIGHUP", () => {
  it("reloads the configuration, both during the start and after it, and keeps sessions open", async () => {
    const site = await TestSite.create([STATE], WITHOUT_PGP);
    const [config, aside] = ["batchdock.yaml", "aside"].map((name) => join(site.root, name));
    // A pipe holds the daemon at the beginning of its start.
    renameSync(config, aside);
    execFileSync("mkfifo", [config]);
    const started = site.serve();
    const writer = await open(config, "w");
    renameSync(aside, config);
    site.daemon.kill("SIGHUP");
    await Promise.all([started, writer.writeFile(readFileSync(config)).finally(() => writer.close())]);
    const reloads = () => site.log.filter(({ msg }) => msg === "configuration reloaded");
    await expect.poll(reloads).toMatchObject([{ partners: 1 }]);

    const session = await openSession(site, "mdhs");
    site.daemon.kill("SIGHUP");
    await expect.poll(reloads).toHaveLength(2);
    expect(await session.readdir("outbound")).toEqual([]);
    await session.end();

    site.configure(({ partners }) => partners.push(newcomer(site)));
    site.daemon.kill("SIGHUP");
    await expect.poll(() => reloads().at(-1)).toMatchObject({ partners: 2 });
    expect(await site.close()).toBe(0);
  });

  it("is what the systemd unit's reload sends", async () => {
    const [, command] = /^ExecReload=(.*)$/m.exec(readFileSync("systemd/batchdock.service", "utf8"));
    const script = `trap 'echo reloaded' HUP; export MAINPID=$$; ${command.replaceAll("$$", "$")}; :`;
    expect((await succeed("sh", ["-c", script])).stdout).toBe("reloaded\n");
  });
});

describe("a file that the configuration names", () => {
  it("lets a partner in once its missing key is supplied, having told the operators once", async () => {
    const site = await TestSite.create([STATE], WITHOUT_PGP);
    daemon = await serveHere(site);
    site.configure(({ partners }) => partners.push(newcomer(site, { aesKey: { file: "keys/newcomer.key" } })));
    for (let attempt = 0; attempt < 2; attempt++)
      await expect(logIn(site, "newcomer")).rejects.toThrow("authentication methods failed");
    await expect.poll(() => site.mails()).toMatchObject([{ text: expect.stringContaining("keys/newcomer.key") }]);

    supply(site, "keys/newcomer.key", "a password for the test\n");
    await logIn(site, "newcomer");
    expect(messages(site, /reload failed|reloaded/)).toEqual([
      expect.stringContaining("reload failed"),
      "configuration reloaded",
    ]);
  });

  it("is taken up by the sweep where it is a host key, and a damaged one is reported and not used", async () => {
    const path = "keys/ssh_host_ed25519_key";
    const site = await TestSite.create([STATE], { ...WITHOUT_PGP, intake: { sweepSeconds: 1 } });
    daemon = await serveHere(site);
    const hostKey = async () => {
      let shown;
      await logIn(site, "mdhs", { hostVerifier: (key) => Boolean((shown = key.toString("base64"))) });
      return shown;
    };
    const pair = generateSshKey("ed25519");
    supply(site, path, pair.private);
    await expect.poll(() => messages(site, /reloaded/)).toHaveLength(1);
    expect(await hostKey()).toBe(pair.public.split(" ")[1]);

    supply(site, path, "damaged");
    await expect.poll(() => site.mails()).toMatchObject([{ text: expect.stringContaining("sftp.hostKeys") }]);
    expect(await hostKey()).toBe(pair.public.split(" ")[1]);
  });

  describeWith(["openssl"], "with TLS", () => {
    it("serves a renewed certificate", async () => {
      const site = await TestSite.create([], WITHOUT_PGP);
      const [key, certificate] = ["web.key", "web.pem"].map((name) => join(site.root, "keys", name));
      const issue = (name) =>
        succeed("openssl", [
          ..."req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes".split(" "),
          ...["-subj", `/CN=${name}`, "-keyout", key, "-out", certificate],
        ]);
      await issue("old");
      site.configure((config) => (config.web = { port: 0, tls: { key, certificate } }));
      daemon = await serveHere(site);
      await issue("renewed");
      await daemon.reload();
      const socket = connect({ host: "127.0.0.1", port: daemon.web.port, rejectUnauthorized: false });
      await once(socket, "secureConnect");
      const { raw } = socket.getPeerCertificate();
      socket.destroy();
      expect(new X509Certificate(raw).subject).toBe("CN=renewed");
    });
  });

  it("decrypts with a hub key that was replaced in place, and goes on with it if the file is lost", async () => {
    const site = await TestSite.create([STATE]);
    const send = async (name, armoredKey) => {
      const message = await openpgp.createMessage({ text: accountFile([account({ caseNumber: name })]) });
      const encrypted = await openpgp.encrypt({ message, encryptionKeys: await openpgp.readKey({ armoredKey }) });
      return (await site.send("mdhs", `inbound/${name}`, encrypted)).status;
    };
    expect(await send("1", readFileSync(site.hubKey, "utf8"))).toBe("processed");
    const { privateKey, publicKey } = await openpgp.generateKey({ userIDs: [{ name: "hub" }] });
    supply(site, "keys/hub.key.asc", privateKey);
    expect(await send("2", publicKey)).toBe("processed");

    const loaded = await Site.load(site.root);
    const keys = await loaded.hubPgpKeys();
    rmSync(join(site.root, "keys/hub.key.asc"));
    expect(await loaded.hubPgpKeys()).toBe(keys);
  });

  it("ends the back-off of the work that waits where it is a layout", async () => {
    const partner = { id: "payroll", exchange: "feed", layout: "wages" };
    const site = await TestSite.create([partner], { ...WITHOUT_PGP, intake: { settleSeconds: 0, sweepSeconds: 1 } });
    daemon = await serveHere(site);
    const work = { what: "Waiting for a layout", retry: () => undefined };
    daemon.hub.retries.resume(work, { failures: 20, cause: "no layout", retryAt: Date.now() + 900_000 });
    supply(site, "layouts/wages.yaml", "");
    await expect.poll(() => daemon.hub.retries.isWaiting(work.what)).toBe(false);
  });
});

describe("a setting that is read only at the start", () => {
  const daemonCheck = async (site) =>
    (await examine(site.root)).find(({ subject }) => subject === (ON_POSTGRES ? "Nodes" : "Daemon"));

  it("is said to need a restart in the log, by mail and by doctor, while the rest of the change is taken", async () => {
    const site = await TestSite.create([STATE], WITHOUT_PGP);
    daemon = await serveHere(site);
    site.configure((config) => {
      config.sftp.port = 2223;
      config.partners.push(newcomer(site));
    });
    await logIn(site, "newcomer");
    expect(messages(site, /restart|reloaded/)).toEqual([expect.stringContaining("sftp.port needs a restart")]);
    await expect.poll(() => subjects(site)).toEqual([expect.stringContaining("needs a restart")]);
    expect(await daemonCheck(site)).toMatchObject({ result: "warning", detail: expect.stringContaining("sftp.port") });

    site.configure((config) => (config.sftp.port = 0));
    await logIn(site);
    expect([site.log.findLast(({ partners }) => partners).msg, (await daemonCheck(site)).result]).toEqual([
      "configuration reloaded",
      "ok",
    ]);
  });

  it("is named, whichever it is, unless the command line overrides it", async () => {
    const site = await TestSite.create([STATE], { ...WITHOUT_PGP, web: { port: 0 }, database: {} });
    const path = join(site.root, "batchdock.yaml");
    const original = readFileSync(path);
    daemon = await serveHere(site, { sftpPort: 0 });
    const outcome = async (name, value) => {
      const [section, setting] = name.split(".");
      site.configure((config) => (config[section][setting] = value));
      await logIn(site);
      const [message] = messages(site, /restart|reloaded/).slice(-1);
      supply(site, "batchdock.yaml", original);
      return message;
    };
    for (const [name, value] of Object.entries({
      "sftp.enabled": false,
      "sftp.host": "127.0.0.2",
      "web.enabled": false,
      "web.host": "127.0.0.2",
      "web.port": 8081,
      "web.trustedProxies": ["127.0.0.2"],
      "intake.polling": true,
      "intake.workers": 5,
      "intake.workerHeapBytes": "1 GiB",
      "database.lockSeconds": 61,
      ...(ON_POSTGRES && { "database.takeoverSeconds": 21 }),
    }))
      expect(await outcome(name, value)).toContain(`the change of ${name} needs a restart`);
    expect(await outcome("sftp.port", 2223)).toBe("configuration reloaded");
  });
});

import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ssh2 from "ssh2";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { generateSshKey, sshFingerprint } from "../../../dist/crypto/ssh-keys.js";
import { serveHere } from "../../support/daemon.js";
import { STATE } from "../../support/ebt-files.js";
import { describeWith, PYTHON } from "../../support/needs.js";
import { run, tempFile, tempFolder } from "../../support/programs.js";
import { openSession, sshOptions } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

const PASSWORD = " pä$s w0rd";
const passwordFile = (content = `${PASSWORD}\n`) => ({ file: tempFile("password", content) });
const daemons = [];

async function serve(partners, limits = { failedLogins: 1000 }) {
  const site = await TestSite.create(
    partners.map((partner) => ({ ...STATE, password: passwordFile(), ...partner })),
    { ...WITHOUT_PGP, limits },
  );
  daemons.push(await serveHere(site));
  return Object.assign(site, { reload: daemons.at(-1).reload });
}

afterAll(async () => {
  for (const daemon of daemons) await daemon.stop();
  await closeSites();
});

const linesOf = (site, id, wanted) =>
  site.accessLog().filter(({ event, partner }) => event === wanted && partner === id);

/** Tries each step in turn on one connection. Returns whether it got in, and the methods offered after each refusal. */
async function attempt(site, username, ...steps) {
  const offers = [];
  const authHandler = async (methods, _isPartial, next) => {
    if (methods) offers.push(methods.join(","));
    const step = steps.shift();
    next(step ? { username, ...(typeof step === "function" ? await step() : step) } : false);
  };
  const client = new ssh2.Client().on("error", () => undefined);
  client.connect({ host: "127.0.0.1", port: site.port, username, authHandler: (...args) => void authHandler(...args) });
  let isIn = false;
  await new Promise((closed) => client.on("ready", () => ((isIn = true), client.end())).on("close", closed));
  return { isIn, offers };
}

const NONE = { type: "none" };
const byKey = (key) => ({ type: "publickey", key });
const byPassword = (password = PASSWORD) => ({ type: "password", password });
const byPrompt = (...answers) => ({ type: "keyboard-interactive", prompt: (...args) => args.at(-1)(answers) });
const withPassword = (site, id, password = PASSWORD) => openSession(site, id, { privateKey: undefined, password });

describe("a partner with a password", () => {
  let site, key;
  beforeAll(async () => {
    site = await serve([
      { id: "either" },
      { id: "only", sshKeys: [] },
      { id: "both", requireBoth: true },
      { id: "keyed", password: undefined },
      { id: "elsewhere", allowFrom: ["192.0.2.0/24"] },
      { id: "no-login", password: undefined, sshKeys: [] },
      { id: "acme", loginName: "ACME_PROD" },
      { id: "windows", password: passwordFile(Buffer.from(`\uFEFF${PASSWORD}\r\n`, "utf16le")) },
      ...["wrong", "changed", "removed", "tightened", "renamed", "lost", "raced"].map((id) => ({ id })),
      { id: "raced-key", requireBoth: true },
    ]);
    key = byKey(site.sshKey.private);
  });
  const change = (id, settings) =>
    site.configure(({ partners }) =>
      Object.assign(
        partners.find((partner) => partner.id === id),
        settings,
      ),
    );
  const fileOf = (id) => daemons[0].hub.site.partner(id).password.file;

  it.each([
    ["either", "publickey,password,keyboard-interactive"],
    ["only", "password,keyboard-interactive"],
    ...["keyed", "elsewhere", "no-login", "nobody", "acme", "acme_prod"].map((user) => [user, "publickey"]),
  ])("offers %s %s", async (user, methods) => {
    expect(await attempt(site, user, NONE)).toEqual({ isIn: false, offers: [methods] });
  });

  it.each(["keyed", "elsewhere", "no-login", "nobody", "acme"])("takes no password from %s", async (user) => {
    const steps = [byPassword(), byPassword(""), byPrompt(PASSWORD)];
    expect(await attempt(site, user, ...steps)).toEqual({ isIn: false, offers: Array(3).fill("publickey") });
  });

  it("gets in by any one method, which the log names", async () => {
    for (const step of [key, byPassword(), byPrompt(PASSWORD)])
      expect((await attempt(site, "either", step)).isIn).toBe(true);
    await expect
      .poll(() => linesOf(site, "either", "login").map(({ method }) => method))
      .toEqual(["publickey", "password", "keyboard-interactive"]);
  });

  it("gets in under its log-in name, and is logged under its id", async () => {
    expect((await attempt(site, "ACME_PROD", byPassword())).isIn).toBe(true);
    await expect.poll(() => linesOf(site, "acme", "login")).toHaveLength(1);
  });

  it("gets in with a password that Notepad saved, and with its accent typed as two characters", async () => {
    expect((await attempt(site, "windows", byPassword(PASSWORD.normalize("NFD")))).isIn).toBe(true);
  });

  it("is refused with anything near its password, and no guess is logged", async () => {
    const guesses = [PASSWORD.trim(), PASSWORD.slice(0, -1), `${PASSWORD}\n`, PASSWORD.toUpperCase()];
    expect((await attempt(site, "wrong", ...guesses.map((guess) => byPassword(guess)), byPrompt())).isIn).toBe(false);
    await expect
      .poll(() => linesOf(site, "wrong", "login-failed").map(({ method, reason }) => `${method}: ${reason}`))
      .toEqual([...Array(4).fill("password: the password is wrong"), "keyboard-interactive: the password is wrong"]);
    expect(JSON.stringify([site.accessLog(), site.log])).not.toMatch(/\$s w0r/i);
  });

  it("needs its key and its password with requireBoth, in either order", async () => {
    const stranger = byKey(generateSshKey("ed25519").private);
    for (const steps of [
      [key, key],
      [byPassword(), byPrompt(PASSWORD)],
      [key, byPassword("guess")],
      [byPassword(), stranger],
    ])
      expect((await attempt(site, "both", ...steps)).isIn).toBe(false);
    expect(await attempt(site, "both", key, byPrompt(PASSWORD))).toEqual({
      isIn: true,
      offers: ["password,keyboard-interactive"],
    });
    expect(await attempt(site, "both", byPassword(), key)).toEqual({ isIn: true, offers: ["publickey"] });
    await expect
      .poll(() => linesOf(site, "both", "login").map(({ method }) => method))
      .toEqual(["publickey,keyboard-interactive", "publickey,password"]);
    expect(linesOf(site, "both", "login-failed").map(({ reason }) => reason)).toContainEqual(
      expect.stringContaining("requireBoth"),
    );
  });

  it("cannot finish with one partner's key and another's password", async () => {
    expect((await attempt(site, "both", key, { ...byPassword(), username: "raced-key" })).isIn).toBe(false);
  });

  it("is refused if its key or address is withdrawn in the middle of logging in", async () => {
    const afterRemoval = () => (change("raced-key", { sshKeys: [generateSshKey("ed25519").public] }), byPassword());
    expect((await attempt(site, "raced-key", key, afterRemoval)).isIn).toBe(false);
    const prompt = (...args) => (change("raced", { password: undefined }), args.at(-1)([PASSWORD]));
    expect((await attempt(site, "raced", { type: "keyboard-interactive", prompt })).isIn).toBe(false);
  });

  it.each([
    ["changed", () => writeFileSync(fileOf("changed"), "another\n"), "password was changed"],
    ["removed", () => change("removed", { password: undefined }), "password was removed"],
    ["tightened", () => change("tightened", { requireBoth: true }), "requireBoth"],
    ["renamed", () => change("renamed", { loginName: "RENAMED" }), "loginName"],
  ])("loses its session on reload once it is %s", async (id, edit, reason) => {
    const [session, bystander] = [await withPassword(site, id), await withPassword(site, "only")];
    edit();
    await expect(withPassword(site, id)).rejects.toThrow();
    await site.reload();
    await session.closed;
    await expect.poll(() => linesOf(site, id, "logout")).toMatchObject([{ reason: expect.stringContaining(reason) }]);
    expect(await bystander.readdir("outbound")).toEqual([]);
    await bystander.end();
  });

  it("is refused while its password's file is empty or gone, without a failure of its own", async () => {
    writeFileSync(fileOf("lost"), "");
    expect((await attempt(site, "lost", NONE, byPassword(""))).isIn).toBe(false);
    rmSync(fileOf("lost"));
    expect((await attempt(site, "lost", NONE, byPrompt(""))).isIn).toBe(false);
    const unchecked = () => site.accessLog().filter(({ reason }) => reason?.includes("could not check the log-in"));
    await expect.poll(unchecked).toHaveLength(2);
    expect(linesOf(site, "lost", "login-failed")).toEqual([]);
  });
});

describe("the lock-out", () => {
  it("counts each guess of one connection, and a repeated one once", async () => {
    const site = await serve([{}], { failedLogins: 3 });
    expect((await attempt(site, "mdhs", byPassword("a"), byPrompt("a"), byPassword("a"), byPassword())).isIn).toBe(
      true,
    );
    expect((await attempt(site, "mdhs", byPassword("b"), byPrompt("c"), byPassword())).isIn).toBe(false);
    await expect.poll(() => JSON.stringify(site.accessLog())).toContain("limits.failedLogins");
    expect(linesOf(site, "mdhs", "login-failed")).toHaveLength(3);
  });

  it("stops a connection that was opened before it began", async () => {
    const site = await serve([{}], { failedLogins: 1 });
    const afterAnothersGuess = async () => (await attempt(site, "mdhs", byPassword("a")), byPassword());
    expect((await attempt(site, "mdhs", NONE, afterAnothersGuess)).isIn).toBe(false);
  });
});

describeWith(["sftp", "curl", "lftp", "psftp", "puttygen", PYTHON], "real clients, with their old names", () => {
  const home = tempFolder();
  const upload = tempFile("upload", "sent by the partner");
  const askpass = tempFile("askpass", '#!/bin/sh\nprintf "%s\\n" "$PASSWORD"\n');
  const script = (download, rename = "rename") =>
    `put ${upload} sent.part\n${rename} sent.part sent\nls ../out\nget ../out/answer.bin ${download}\n`;
  const inHome = (command, args, { env = {}, input = "" } = {}) =>
    run(command, args, { input, env: { HOME: home, LC_ALL: "C.UTF-8", ...env } });
  const sshArgs = (key) => ["-o", "BatchMode=no", ...sshOptions(site, key ?? "none")];
  let site;

  const openSsh = (method) => (user, download, key) =>
    inHome(
      "sftp",
      ["-o", `PreferredAuthentications=publickey,${method}`, ...sshArgs(key), "-b", "-", `${user}@127.0.0.1`],
      {
        input: script(download),
        env: { SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: "force", PASSWORD },
      },
    );
  const CLIENTS = {
    "sftp-password": openSsh("password"),
    "sftp-prompt": openSsh("keyboard-interactive"),
    paramiko: (user, download, key) =>
      inHome(
        PYTHON,
        [
          "test/server/sftp/peers/password_with_paramiko.py",
          String(site.port),
          user,
          upload,
          download,
          key ?? [],
        ].flat(),
        { input: PASSWORD },
      ),
    curl(user, download, key) {
      const url = `sftp://127.0.0.1:${site.port}`;
      const login = [
        "-sS",
        "--noproxy",
        "*",
        "--insecure",
        "-u",
        `${user}:${PASSWORD}`,
        ...(key ? ["--key", key] : []),
      ];
      const calls = [
        ["-T", upload, `${url}/~/sent`],
        [`${url}/prod/out/`],
        ["-o", download, `${url}/prod/out/answer.bin`],
      ];
      return inHome("curl", ["-q", ...calls.flatMap((call) => ["--next", ...login, ...call]).slice(1)]);
    },
    lftp(user, download, key) {
      const commands = [
        "set cmd:fail-exit yes; set net:max-retries 1; set xfer:use-temp-file yes",
        `set sftp:connect-program 'ssh ${sshArgs(key).join(" ")}'`,
        `open --env-password -u ${user} sftp://127.0.0.1:${site.port}`,
        `put ${upload} -o sent; cd ../out; ls; get answer.bin -o ${download}`,
      ];
      return inHome("lftp", ["--norc", "-c", commands.join("; ")], { env: { LFTP_PASSWORD: PASSWORD } });
    },
    async psftp(user, download, key) {
      if (key) await inHome("puttygen", [key, "-o", `${key}.ppk`]);
      const hostKey = ssh2.utils.parseKey(readFileSync(join(site.root, "keys/ssh_host_ed25519_key.pub")));
      const login = ["-pwfile", passwordFile().file, ...(key ? ["-i", `${key}.ppk`] : []), "-P", String(site.port)];
      const common = ["-batch", "-noagent", "-hostkey", sshFingerprint(hostKey.getPublicSSH())];
      return inHome("psftp", [
        ...common,
        ...login,
        "-b",
        tempFile("script", script(download, "mv")),
        `${user}@127.0.0.1`,
      ]);
    },
  };
  const CASES = Object.keys(CLIENTS).flatMap((client) => [
    { client, id: client, requireBoth: false },
    { client, id: `${client}-both`, requireBoth: true },
  ]);

  beforeAll(async () => {
    chmodSync(askpass, 0o700);
    const folders = { startFolder: "/prod/in", folderNames: { inbound: "/prod/in", outbound: "/prod/out" } };
    // With a trigger, an upload stays where the test can read it.
    site = await serve(
      CASES.map(({ id, requireBoth }) => ({
        id,
        requireBoth,
        loginName: id.toUpperCase(),
        trigger: ".go",
        ...folders,
      })),
    );
  });

  it.each(CASES)("serves $id", async ({ client, id, requireBoth }) => {
    site.put(id, "outbound/answer.bin", "for the partner");
    const download = join(tempFolder(), "download");
    const result = await CLIENTS[client](id.toUpperCase(), download, requireBoth ? site.sshKeyFile : undefined);
    expect(result, result.stderr).toMatchObject({ status: 0, stdout: expect.stringContaining("answer.bin") });
    expect(readFileSync(download, "utf8")).toBe("for the partner");
    expect(readFileSync(site.mailbox(id, "inbound/sent"), "utf8")).toBe("sent by the partner");
    expect(linesOf(site, id, "login-failed")).toEqual([]);
  });

  it("takes paramiko's password after a key that is not the partner's", async () => {
    site.put("paramiko", "outbound/answer.bin", "for the partner");
    const stranger = tempFile("id", generateSshKey("ed25519").private);
    expect(await CLIENTS.paramiko("PARAMIKO", join(tempFolder(), "download"), stranger)).toMatchObject({ status: 0 });
  });
});

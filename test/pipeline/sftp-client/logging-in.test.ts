import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { PasswordRefused } from "../../../dist/pipeline/sftp-client/remote-refusal.js";
import { AskingServer } from "../../support/asking-server.js";
import { AsyncSsh, ASYNCSSH } from "../../support/asyncssh.js";
import { connect, started } from "../../support/far-server.js";
import { describeWith } from "../../support/needs.js";
import { PASSWORD, Proftpd, PROFTPD } from "../../support/proftpd.js";
import { succeed, tempFile } from "../../support/programs.js";
import { act, pushingSite } from "../../support/push-site.js";

const password = { file: tempFile("password", `${PASSWORD}\r\n`) };
const wrong = { file: tempFile("password", "a wrong guess") };
const failureOf = (settings) =>
  connect(settings).then(
    () => expect.fail("It logged in."),
    (error) => error,
  );

describeWith([PROFTPD], "logging in to ProFTPD", () => {
  it.each(["password", "publickey+password", "password+publickey"])("satisfies %s", async (methods) => {
    const server = await started(new Proftpd({ methods }));
    expect(await (await connect(server.settings)).list(".")).toEqual([]);
  });

  it("shows no key to a server that would count it as the one failure that it allows", async () => {
    const server = await started(new Proftpd({ methods: "publickey password", more: ["MaxLoginAttempts 1"] }));
    tempFile("authorized", "", server.home);
    await connect(server.settings);
    expect(server.log()).not.toContain("method 'publickey'");
  });

  it("says that a password is wanted, or that a key is wanted too", async () => {
    const server = await started(new Proftpd({ methods: "password+publickey" }));
    expect((await failureOf({ ...server.settings, password: undefined })).message).toMatch(/set pull\.password\.$/);
    tempFile("authorized", "", server.home);
    expect((await failureOf(server.settings)).message).toContain("It accepted the password, and also wants a key");
  });

  it("pushes with a password, leaves the server alone for half an hour after a wrong one, and shows neither", async () => {
    const server = await started(new Proftpd());
    const { site, output } = await pushingSite({ ...server.settings, password: wrong });
    const before = Date.now();
    const { faults } = await act(site, "resend", { id: output.id });
    expect(faults).toEqual([expect.stringContaining("refused the log-in as ACME_PROD")]);
    const [stuck] = site.query("select * from outbox where failures > 0");
    expect(Date.parse(stuck.retry_at)).toBeGreaterThanOrEqual(before + 30 * 60_000);
    expect(server.connections).toBe(1);

    site.configure((config) => (config.partners[1].push.password = password));
    expect((await site.run("sweep")).faults).toEqual([]);
    expect(server.files()).toEqual({ [output.name]: output.content });
    const told = JSON.stringify([faults, stuck, site.query("select * from problems"), await site.mails()]);
    expect(told).not.toMatch(/wrong guess|correct horse/);
  });

  it("names what an old server offers, and a setting with which it then works", async () => {
    const more = [
      "SFTPKeyExchanges diffie-hellman-group1-sha1",
      "SFTPCiphers 3des-cbc aes128-cbc",
      "SFTPDigests hmac-md5",
    ];
    const server = await started(new Proftpd({ keyType: "dsa", more: [...more, "SFTPOptions AllowWeakDH"] }));
    const { stdout } = await succeed("ssh-keygen", ["-lf", join(server.home, "host.pub")]);
    const byFingerprint = { ...server.settings, hostKey: stdout.split(" ")[1] };
    const allowAlgorithms = ["diffie-hellman-group1-sha1", "ssh-dss", "aes128-cbc", "hmac-md5"];

    const { message } = await failureOf(byFingerprint);
    expect(message).toContain("no cipher algorithm in common (it offers 3des-cbc, aes128-cbc)");
    expect(message).toContain(`set pull.allowAlgorithms: [${allowAlgorithms.join(", ")}]`);
    expect((await failureOf({ ...byFingerprint, allowAlgorithms: ["hmac-md5"] })).message).toContain(
      "[hmac-md5, diffie-hellman-group1-sha1, ssh-dss, aes128-cbc]",
    );
    expect((await failureOf(server.settings)).message).toContain("Add ssh-dss to pull.allowAlgorithms");

    tempFile("file", "old", server.folder);
    for (const settings of [byFingerprint, server.settings])
      expect(await (await connect({ ...settings, allowAlgorithms })).digestOf("file")).toMatchObject({ size: 3 });
  });

  it("uses no old algorithm with a server that has a better one", async () => {
    const server = await started(new Proftpd({ more: ["SFTPCiphers aes128-cbc aes128-ctr"] }));
    await connect({ ...server.settings, allowAlgorithms: ["aes128-cbc"] });
    expect(server.log()).toContain("client-to-server encryption: aes128-ctr");
  });

  it("sends no password to a server with another host key", async () => {
    const server = await started(new Proftpd());
    const hostKey = readFileSync(join(process.env.BATCHDOCK_TEST_ROOT, "template/keys/ssh_host_ecdsa_key.pub"), "utf8");
    expect((await failureOf({ ...server.settings, hostKey })).message).toContain("does not have the pinned host key");
    expect(server.log()).not.toContain("ACME_PROD");
  });
});

describeWith([ASYNCSSH], "logging in to AsyncSSH", () => {
  it("answers its keyboard-interactive prompt, and reads a file", async () => {
    const server = await started(new AsyncSsh(password.file));
    tempFile("file", Buffer.alloc(300_000), server.folder);
    expect(await (await connect({ ...server.settings, password })).digestOf("file")).toMatchObject({ size: 300_000 });
    expect(await failureOf({ ...server.settings, password: wrong })).toBeInstanceOf(PasswordRefused);
  });
});

describe("keyboard-interactive log-in", () => {
  /** Asks each round's prompts in turn, and lets in whoever answers them all. */
  async function asking(...rounds) {
    const answers = [];
    const server = new AskingServer(["keyboard-interactive"], async (attempt) => {
      for (const prompts of rounds) {
        const given = await new Promise((answered) => attempt.prompt([...prompts], answered));
        if (!Array.isArray(given)) return;
        answers.push(...given);
      }
      attempt.accept();
    });
    return { answers, settings: { ...(await started(server)).settings, password } };
  }

  it.each([
    [[["Password: "], []], [PASSWORD]],
    [[["(new-york@code.example) Password: "]], [PASSWORD]],
    [[["Password for new-york: "]], [PASSWORD]],
    [[["Enter new-york's password"]], [PASSWORD]],
    [[["Mot de passe : "]], [PASSWORD]],
    [[["User name:", "PASSWORD:"]], ["new-york", PASSWORD]],
  ])("answers %j", async (rounds, expected) => {
    const { answers, settings } = await asking(...rounds);
    await connect(settings);
    expect(answers).toEqual(expected);
  });

  it.each([
    [[["New password: "]], []],
    [[["Verification code: "]], []],
    [[["One-time password (OATH): "]], []],
    [[["Your mother's maiden name?"]], []],
    [[["Password: ", "Token: "]], []],
    [[["Password: "], ["Password: "]], [PASSWORD]],
    [[["Password: "], ["Retype new password: "]], [PASSWORD]],
  ])("stops at the last prompt of %j, and quotes it", async (rounds, expected) => {
    const { answers, settings } = await asking(...rounds);
    const error = await failureOf(settings);
    expect(error.message).toContain(`It asks "${rounds.flat().at(-1).trim()}"`);
    expect([answers, error instanceof PasswordRefused]).toEqual([expected, expected.length > 0]);
  });

  it("does not quote a password that the server repeats", async () => {
    const { settings } = await asking(["Password:"], [`${PASSWORD} is too old. New password:`]);
    expect((await failureOf(settings)).message).toContain('"*** is too old. New password:"');
  });
});

describe("a refused log-in", () => {
  const ALL = ["publickey", "password", "keyboard-interactive"];

  it.each([
    ["a password", { password }, ["password", "keyboard-interactive"]],
    ["a password and a key", { password, key: "keys/ssh_push_key" }, ALL],
    ["neither", {}, ["publickey"]],
  ])("with %s tries each method once", async (_name, given, attempts) => {
    const server = await started(new AskingServer(ALL, (attempt) => attempt.reject(ALL)));
    const error = await failureOf({ ...server.settings, ...given });
    expect([server.attempts, error instanceof PasswordRefused]).toEqual([attempts, "password" in given]);
  });

  it.each([
    ["hangs up", (_attempt, socket) => socket.destroy(), "(the server hung up)"],
    ["wants a new password", (attempt) => attempt.requestChange("Expired", () => undefined), "password has expired"],
  ])("counts as a refused password where the server %s", async (_name, decide, text) => {
    const server = await started(new AskingServer(["password"], decide));
    const error = await failureOf({ ...server.settings, password });
    expect([error instanceof PasswordRefused, error.message]).toEqual([true, expect.stringContaining(text)]);
  });

  it("is not tried with an empty password", async () => {
    const server = await started(new AskingServer(["password"], (attempt) => attempt.accept()));
    const error = await failureOf({ ...server.settings, password: { file: tempFile("empty", "\n") } });
    expect([error.message, server.attempts]).toEqual(["The password is empty.", []]);
  });
});

import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { serveHere } from "../../support/daemon.js";
import { STATE } from "../../support/ebt-files.js";
import { describeWith, PYTHON } from "../../support/needs.js";
import { succeed, tempFile, tempFolder } from "../../support/programs.js";
import { openSession, sftp } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

const ASYNCSSH = "/usr/lib/python3/dist-packages/asyncssh";
const PARAMIKO = "/usr/lib/python3/dist-packages/paramiko";
const CONTENT = randomBytes(400_000);
const KEY_TYPES = {
  "ssh-ed25519": ["ed25519"],
  "ecdsa-sha2-nistp256": ["ecdsa", "-m", "PEM"],
  "ecdsa-sha2-nistp384": ["ecdsa", "-b", "384"],
  "ecdsa-sha2-nistp521": ["ecdsa", "-b", "521"],
  "ssh-rsa": ["rsa", "-b", "2048"],
};

describeWith(["sftp", "ssh-keygen"], "an SSH connection", () => {
  const [keys, upload] = [tempFolder(), tempFile("upload", CONTENT)];
  const keyFor = (algorithm) => join(keys, algorithm.includes("rsa") ? "ssh-rsa" : algorithm);
  const key = keyFor("ecdsa-sha2-nistp256");
  let site, daemon;

  beforeAll(async () => {
    for (const [type, options] of Object.entries(KEY_TYPES))
      await succeed("ssh-keygen", ["-q", "-N", "", "-f", keyFor(type), "-t", ...options]);
    site = await TestSite.create(
      ["mdhs", "silent", "reset", "stalled"].map((id) => ({ ...STATE, id, allowSshRsaSha1: true })),
      // On a busy machine, a key exchange in the largest groups can take longer than the default.
      { ...WITHOUT_PGP, limits: { loginSeconds: 600 } },
    );
    site.configure(({ partners: [partner], sftp }) => {
      partner.sshKeys.push(...Object.keys(KEY_TYPES).map((type) => readFileSync(`${keyFor(type)}.pub`, "utf8")));
      sftp.algorithms = "compatible";
      sftp.hostKeys = Object.keys(KEY_TYPES).map(keyFor);
    });
    site.put("mdhs", "outbound/answer.bin", CONTENT);
    daemon = await serveHere(site);
  });
  afterAll(async () => {
    await daemon?.stop();
    await closeSites();
  });

  const isWhole = (path) => readFileSync(path).equals(CONTENT);
  const wasUploaded = (name) => isWhole(site.mailbox("mdhs/inbound", `${name}.part`));
  const expectLine = (line) =>
    expect.poll(() => site.accessLog()).toContainEqual(expect.objectContaining({ address: "127.0.0.1", ...line }));

  /** Gives the key renewals during the upload and the download, for each named set of options. */
  async function withAsyncSsh(runs) {
    const folder = tempFolder();
    const input = JSON.stringify(
      Object.fromEntries(Object.entries(runs).map(([name, options]) => [name, { client_keys: [key], ...options }])),
    );
    const args = ["test/server/sftp/peers/asyncssh_transfers.py", String(site.port), "mdhs", upload, folder];
    const { stdout } = await succeed(PYTHON, args, { input });
    expect(Object.keys(runs).filter((name) => !wasUploaded(name) || !isWhole(join(folder, name)))).toEqual([]);
    return JSON.parse(stdout);
  }

  describe("algorithms", () => {
    const page = /^## Algorithms\n[^]*?(?=^#|$(?![^]))/m.exec(readFileSync("docs/sftp-clients.md", "utf8"))[0];
    const documented = (kind) => {
      const cell = new RegExp(`^\\| ${kind} +\\|([^|]*)`, "m").exec(page)[1];
      return [...cell.matchAll(/`(.+?)`/g)].map(([, name]) => name).sort();
    };

    it("offers exactly those that the manual lists", async () => {
      const { stderr } = await sftp(site, "mdhs", [], { options: ["-vv"] });
      const proposal = stderr.slice(stderr.indexOf("peer server KEXINIT proposal"));
      const sent = (label) => new RegExp(`${label}([^\\s>]+)`).exec(proposal)[1].split(",").sort();
      for (const [kind, ...labels] of [
        ["Key exchange", "KEX algorithms: "],
        ["Host key", "host key algorithms: "],
        ["Cipher", "ciphers ctos: ", "ciphers stoc: "],
        ["MAC", "MACs ctos: ", "MACs stoc: "],
        ["Compression", "compression ctos: ", "compression stoc: "],
        ["User key signature", "server-sig-algs=<"],
      ]) {
        const markers = kind === "Key exchange" ? ["kex-strict-s-v00@openssh.com"] : [];
        for (const label of labels) expect(sent(label), kind).toEqual([...documented(kind), ...markers].sort());
      }
    });

    describeWith([ASYNCSSH], "with AsyncSSH", () => {
      it("completes a log-in, an upload and a download with each of them", async () => {
        const optionsFor = {
          "Key exchange": (name) => ({ kex_algs: [name] }),
          "Host key": (name) => ({ server_host_key_algs: [name] }),
          Cipher: (name) => ({ encryption_algs: [name] }),
          MAC: (name) => ({ mac_algs: [name], encryption_algs: ["aes128-ctr"] }),
          Compression: (name) => ({ compression_algs: [name] }),
          "User key signature": (name) => ({ signature_algs: [name], client_keys: [keyFor(name)] }),
        };
        const runs = Object.entries(optionsFor).flatMap(([kind, options]) =>
          documented(kind).map((name) => [`${kind} ${name}`, { compression_algs: ["none"], ...options(name) }]),
        );
        expect(Object.keys(await withAsyncSsh(Object.fromEntries(runs)))).toEqual(runs.map(([name]) => name));
      });
    });

    it("lets in a client that prefers group exchange and also offers group 14", async () => {
      const options = ["-o", "KexAlgorithms=diffie-hellman-group-exchange-sha256,diffie-hellman-group14-sha256"];
      expect(await sftp(site, "mdhs", ["ls"], { options })).toMatchObject({ status: 0 });
    });

    it.each([
      ["key exchange", "diffie-hellman-group-exchange-sha256", "curve25519-sha256", "KexAlgorithms"],
      ["host key", "sk-ssh-ed25519@openssh.com", "rsa-sha2-512", "HostKeyAlgorithms"],
      ["cipher", "aes128-cbc,3des-cbc", "aes256-ctr", "Ciphers"],
      ["MAC", "hmac-md5", "hmac-sha2-256", "MACs", "-o", "Ciphers=aes128-ctr"],
    ])("logs the address and both offers where no %s is shared", async (kind, theirs, ours, option, ...more) => {
      expect((await sftp(site, "mdhs", ["ls"], { options: ["-o", `${option}=${theirs}`, ...more] })).status).toBe(255);
      await expectLine({
        event: "connection-refused",
        client: expect.stringContaining("OpenSSH"),
        reason: expect.stringMatching(`^no ${kind} algorithm .* client offers ${theirs}; the server offers .*${ours}`),
      });
    });

    it("needs no shared MAC with a cipher that has its own, and logs no fault", async () => {
      const algorithms = { cipher: ["aes128-gcm@openssh.com"], hmac: ["hmac-md5"] };
      await (await openSession(site, "stalled", { algorithms })).end();
      const logouts = () =>
        site.accessLog().filter(({ event, partner }) => event === "logout" && partner === "stalled");
      await expect.poll(() => logouts().map(({ reason }) => reason)).toEqual([undefined]);
    });
  });

  describe("renewing its keys", () => {
    describeWith([ASYNCSSH], "with AsyncSSH", () => {
      it("goes on uploading and downloading, with or without compression", async () => {
        const runs = ["none", "zlib", "zlib@openssh.com"].map((name) => [
          `rekey ${name}`,
          { rekey_bytes: 2000, compression_algs: [name] },
        ]);
        const renewals = await withAsyncSsh(Object.fromEntries(runs));
        expect(Math.min(...Object.values(renewals).flat())).toBeGreaterThan(0);
      });
    });

    it.each(["no", "yes"])("goes on with OpenSSH's RekeyLimit, and Compression=%s", async (compression) => {
      const download = join(tempFolder(), "download");
      const commands = [`put ${upload} inbound/openssh-${compression}.part`, `get outbound/answer.bin ${download}`];
      const options = ["-v", "-o", "RekeyLimit=64K", "-o", `Compression=${compression}`];
      const { status, stderr } = await sftp(site, "mdhs", commands, { options });
      expect([status, wasUploaded(`openssh-${compression}`), isWhole(download)]).toEqual([0, true, true]);
      expect(stderr.match(/NEWKEYS received/g).length).toBeGreaterThan(2);
    });

    describeWith([PARAMIKO], "with paramiko", () => {
      it("goes on uploading and downloading", async () => {
        const download = join(tempFolder(), "download");
        await succeed(PYTHON, [
          "test/server/sftp/peers/paramiko_rekey.py",
          String(site.port),
          "mdhs",
          key,
          upload,
          download,
        ]);
        expect([wasUploaded("paramiko"), isWhole(download)]).toEqual([true, true]);
      });
    });
  });

  // The server's pings run on a clock that the test moves in one step, so no client can answer in between.
  describe("that answers no ping", () => {
    beforeEach(() => void vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] }));
    afterEach(() => void vi.useRealTimers());

    describeWith(["curl"], "with curl", () => {
      it("finishes an upload from a pipe that pauses for minutes", async () => {
        const options = ["-q", "-sS", "--noproxy", "*", "--insecure", "--key", key, "--pubkey", `${key}.pub`];
        const curl = spawn("curl", [...options, "-T", "-", `sftp://mdhs@127.0.0.1:${site.port}/inbound/piped.part`], {
          env: { ...process.env, HOME: keys },
          stdio: ["pipe", "ignore", "inherit"],
        });
        onTestFinished(() => void curl.kill());
        const ended = once(curl, "close");
        curl.stdin.on("error", () => undefined).write(CONTENT.subarray(0, 1000));
        await expect.poll(() => site.list(".transit/uploads")).not.toEqual([]);
        vi.advanceTimersByTime(200_000);
        curl.stdin.end(CONTENT.subarray(1000));
        expect([(await ended)[0], wasUploaded("piped")]).toEqual([0, true]);
      });
    });

    it("lasts for limits.idleUploadSeconds while idle, and is then dropped with its cause", async () => {
      const session = await openSession(site, "silent");
      vi.advanceTimersByTime(299_000);
      expect(await Promise.race([session.realpath("."), session.closed])).toBe("/");
      vi.advanceTimersByTime(315_000);
      await session.closed;
      await expectLine({ event: "logout", partner: "silent", reason: expect.stringContaining("answered no ping") });
    });
  });

  describe("that is dropped", () => {
    it("is logged where the network resets it", async () => {
      const sock = connect(site.port, "127.0.0.1");
      await once(sock, "connect");
      await openSession(site, "reset", { sock });
      sock.resetAndDestroy();
      await expectLine({ event: "logout", partner: "reset", reason: expect.stringContaining("the connection broke") });
    });

    it("is logged where a packet is damaged on the way", async () => {
      const sock = connect(site.port, "127.0.0.1");
      await once(sock, "connect");
      const session = await openSession(site, "reset", { sock });
      sock.write(Buffer.alloc(64, 0xff));
      await session.closed;
      await expectLine({ event: "logout", partner: "reset", reason: expect.stringContaining("SSH error") });
    });

    it("is logged where the client speaks another protocol", async () => {
      await once(connect(site.port, "127.0.0.1").end("USER mdhs\r\n").resume(), "close");
      await expectLine({ event: "connection-refused", reason: expect.stringContaining("SSH 2 greeting") });
    });

    it("is logged where it falls silent with an upload open", async () => {
      site.configure((config) => (config.limits = { idleUploadSeconds: 1 }));
      onTestFinished(() => site.configure((config) => delete config.limits));
      const session = await openSession(site, "stalled");
      // On a slow machine the drop may overtake the answer.
      session.open("inbound/a", "w").catch(() => undefined);
      await session.closed;
      await expectLine({ event: "logout", partner: "stalled", reason: expect.stringContaining("upload was open") });
    });
  });
});

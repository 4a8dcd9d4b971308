// Runs the manual's recipe in a mount namespace with an /etc and a /run of its own, so the machine's stay as they are.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { batchOf, renewal, SUBMITTER } from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { succeed, tempFile, tempFolder, tempTree } from "../../support/programs.js";
import { sftp } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { SSHD, Sshd } from "../../support/sshd.js";

const HUB_ID = 4641;
const ETC = {
  passwd: [
    "root:x:0:0::/root:/bin/sh",
    "sshd:x:100:65534::/run/sshd:/usr/sbin/nologin",
    `batchdock:x:${HUB_ID}:${HUB_ID}::/var/lib/batchdock:/usr/sbin/nologin\n`,
  ].join("\n"),
  group: `root:x:0:\nbatchdock:x:${HUB_ID}:\n`,
  shadow: "",
  fstab: "",
  "login.defs": "",
  "nsswitch.conf": "passwd: files\ngroup: files\nshadow: files\nhosts: files\n",
  hosts: "127.0.0.1 localhost\n",
};

describeWith(
  ["root", SSHD, "sftp", "unshare", "nsenter", "setpriv", "/usr/sbin/useradd"],
  "the manual's chroot",
  () => {
    let site, sshd, namespace, enter;

    const inside = (script, env = {}) =>
      succeed(enter[0], [...enter.slice(1), "sh", "-ec", script], {
        env: { PATH: "/usr/sbin:/usr/bin:/sbin:/bin", ...env },
      });
    const session = (user, ...commands) => sftp({ ...site, port: sshd.port }, user, commands);
    const succeeds = async (...args) => {
      const result = await session(...args);
      expect(result).toMatchObject({ status: 0 });
      return result.stdout.split("\n").filter((line) => line && !line.startsWith("sftp>"));
    };

    beforeAll(async () => {
      const partners = [{ ...STATE, trigger: ".EOB" }, SUBMITTER];
      site = await TestSite.create(partners, { ...WITHOUT_PGP, sftp: { enabled: false } });
      const page = readFileSync("docs/openssh.md", "utf8");
      const [prepare, settings, addAccount] = [...page.matchAll(/^ {3}```\w+\n([^]*?)^ {3}```/gm)].map(([, block]) =>
        block.replace(/^ {3}/gm, "").replaceAll("/var/lib/batchdock", site.root).replaceAll("/srv/", "/run/"),
      );

      const etc = tempTree("etc", ETC);
      for (const name of ["", ...Object.keys(ETC)]) chmodSync(join(etc, name), name ? 0o644 : 0o755);
      const isolate = `mount -n --bind "$0" /etc; mount -n -t tmpfs -o mode=755 none /run; echo ready; read -r _`;
      namespace = spawn("unshare", ["--mount", "--propagation", "private", "sh", "-ec", isolate, etc], {
        stdio: ["pipe", "pipe", "inherit"],
      });
      const [said] = await Promise.race([once(namespace.stdout, "data"), once(namespace, "close")]);
      expect(String(said)).toBe("ready\n");
      enter = ["nsenter", `--mount=/proc/${namespace.pid}/ns/mnt`];

      await inside(`mkdir -m 755 /run/sshd; chown -R batchdock: "$site"; chmod -R go= "$site"`, { site: site.root });
      await inside(prepare);
      const key = tempFile("id.pub", site.sshKey.public);
      for (const { id } of partners) await inside(addAccount, { id, key });

      // As Debian's does, the main file includes the others first.
      sshd = Object.assign(new Sshd(""), { wrapper: enter });
      const main = [`Include ${tempFile("batchdock.conf", settings)}`, `HostKey ${join(sshd.home, "ed25519")}`];
      sshd.config = tempFile("sshd_config", `${main.join("\n")}\nSubsystem sftp /usr/lib/openssh/sftp-server\n`);
      await sshd.start();

      // The checkout and the tests' folder may be closed to other users, so the daemon may read anything. It may write
      // only as its user, and a test below shows that it could read as that user.
      const [, umask] = /^UMask=(\d+)$/m.exec(readFileSync("systemd/batchdock.service", "utf8"));
      await site.serve({}, [
        ...[...enter, "setpriv", `--reuid=${HUB_ID}`, `--regid=${HUB_ID}`, "--clear-groups"],
        ...["--securebits=+no_setuid_fixup", "--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"],
        ...["sh", "-c", `umask ${umask}; exec "$@"`, "sh"],
      ]);
    });

    afterAll(async () => {
      await closeSites();
      if (sshd?.listener) await sshd.stop();
      if (namespace?.kill()) await once(namespace, "close");
    });

    it("takes a private file, and lets the partner fetch and remove the answer", async () => {
      const content = accountFile([account()]);
      await succeeds("mdhs", `put -p ${tempFile("a", content)} /inbound/a.part`, "rename inbound/a.part inbound/a");
      const read = `cd "$inbox"; setpriv --reuid=${HUB_ID} --regid=${HUB_ID} --clear-groups cat a`;
      expect((await inside(read, { inbox: site.mailbox("mdhs/inbound") })).stdout).toBe(content);

      await succeeds("mdhs", `put ${tempFile("empty", "")} inbound/a.EOB`);
      await expect.poll(() => site.list("mdhs", "inbound")).toEqual(["a.COB"]);
      const answer = join(tempFolder(), "answer");
      await succeeds("mdhs", `get outbound/MSRETA* ${answer}`, "rm outbound/*", "rm inbound/a.COB");
      expect([readFileSync(answer, "utf8").slice(0, 2), site.list("mdhs", "outbound")]).toEqual(["RA", []]);
    });

    it("takes a batch's folder, and leaves one of its name that the partner can fill again", async () => {
      const batch = "Input_To_HRA/030220260001";
      const files = tempTree("batch", batchOf([renewal()]));
      await succeeds(
        "clinic",
        `mkdir ${batch}`,
        `put ${files}/* ${batch}`,
        `put ${tempFile("empty", "")} ${batch}.EOB`,
      );
      await expect.poll(() => site.list("clinic", "Input_To_HRA")).toEqual(["030220260001", "030220260001.COB"]);
      await expect
        .poll(() => site.log)
        .toContainEqual(expect.objectContaining({ msg: "processed", partner: "clinic", accepted: 1 }));
      await succeeds("clinic", `put ${files}/* ${batch}`);
    });

    it("shows a partner its own folders and nothing else", async () => {
      expect(await succeeds("mdhs", "ls -1 /", "cd ..", "ls -1")).toEqual([
        "/inbound",
        "/outbound",
        "inbound",
        "outbound",
      ]);
      expect(await succeeds("mdhs", "cd inbound/..", "ls -1")).toEqual(["inbound", "outbound"]);
    });

    it.each([
      ["a link", "symlink /inbound /outbound/link"],
      ["a folder beside its own", "mkdir /more"],
    ])("refuses %s", async (_, command) => {
      expect(await session("mdhs", command)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining("Permission denied"),
      });
    });
  },
);

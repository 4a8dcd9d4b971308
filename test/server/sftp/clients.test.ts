import { createHash, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { describeWith, PYTHON } from "../../support/needs.js";
import { succeed, tempFile, tempFolder } from "../../support/programs.js";
import { sftp, sshOptions } from "../../support/sftp.js";
import { closeSites, TestSite } from "../../support/site.js";
import { SSHD, Sshd } from "../../support/sshd.js";

const JSCH = "/usr/share/java/jsch.jar";
const ANSWER = randomBytes(700_000);
const UPLOAD = Buffer.from(
  accountFile(Array.from({ length: 1000 }, (_, index) => account({ caseNumber: `C${index}` }))),
);
const home = tempFolder();
const key = join(home, "id");
let site, hostFingerprint;

const steps = (download, upload, rename = "rename") => [
  "ls outbound",
  `get outbound/answer.bin ${download}`,
  `put ${upload} inbound/direct`,
  `put ${upload} inbound/renamed.part`,
  `${rename} inbound/renamed.part inbound/renamed`,
];

async function inTurn(command, common, ...calls) {
  let stdout = "";
  for (const args of calls) stdout += (await succeed(command, [...common, ...args], { env: { HOME: home } })).stdout;
  return stdout;
}

function lftp(user, ...commands) {
  const script = [
    "set cmd:fail-exit yes; set net:max-retries 1",
    `set sftp:connect-program 'ssh ${sshOptions(site, key).join(" ")}'`,
    `open sftp://${user}:@127.0.0.1:${site.port}`,
    ...commands,
  ];
  return inTurn("lftp", [], ["--norc", "-c", script.join("; ")]);
}

const curl = (...calls) =>
  inTurn("curl", ["-q", "-sS", "--noproxy", "*", "--insecure", "--key", key, "--pubkey", `${key}.pub`], ...calls);

/** Each sends one file as `pieces`, first its half and then the rest. */
const IN_PIECES = {
  sftp: (user, half, whole) =>
    sftp(site, user, [`put ${half} inbound/pieces`, `reput ${whole} inbound/pieces`], { key }),
  lftp: (user, half, whole) => lftp(user, `put ${half} -o inbound/pieces`, `put -c ${whole} -o inbound/pieces`),
  curl(user, half, whole) {
    const url = `sftp://${user}@127.0.0.1:${site.port}/inbound/pieces.part`;
    const rename = ["-Q", "-rename /inbound/pieces.part /inbound/pieces"];
    return curl(["--append", "-T", half, url], ["-C", "-", "-T", whole, url, ...rename]);
  },
  paramiko: (user, half) =>
    inTurn(PYTHON, [], ["test/server/sftp/peers/append_with_paramiko.py", String(site.port), user, key, half]),
};

/** Each lists, downloads, uploads as `direct`, and uploads under a temporary name that becomes `renamed`. */
const CLIENTS = {
  sftp: { needs: [], run: async (user, ...files) => (await sftp(site, user, steps(...files), { key })).stdout },
  scp: {
    needs: [],
    cannotListOrRename: true,
    run: (user, download, upload) =>
      inTurn(
        "scp",
        sshOptions(site, key),
        [`${user}@127.0.0.1:outbound/answer.bin`, download],
        ["-p", upload, `${user}@127.0.0.1:inbound/direct`],
      ),
  },
  psftp: {
    needs: ["psftp", "puttygen"],
    async run(user, ...files) {
      await inTurn("puttygen", [], [key, "-o", `${key}.ppk`]);
      const script = tempFile("script", steps(...files, "mv").join("\n"));
      return inTurn(
        "psftp",
        [],
        [
          "-batch",
          "-noagent",
          "-hostkey",
          hostFingerprint,
          "-i",
          `${key}.ppk`,
          "-P",
          String(site.port),
          "-b",
          script,
          `${user}@127.0.0.1`,
        ],
      );
    },
  },
  lftp: {
    needs: ["lftp"],
    run(user, download, upload) {
      return lftp(
        user,
        `ls outbound; get outbound/answer.bin -o ${download}; put ${upload} -o inbound/direct`,
        `set xfer:use-temp-file yes; put ${upload} -o inbound/renamed`,
      );
    },
  },
  curl: {
    needs: ["curl"],
    run(user, download, upload) {
      const url = `sftp://${user}@127.0.0.1:${site.port}`;
      const renaming = [
        "-T",
        upload,
        `${url}/inbound/renamed.part`,
        "-Q",
        "-rename /inbound/renamed.part /inbound/renamed",
      ];
      return curl(
        [`${url}/outbound/`],
        [`${url}/outbound/answer.bin`, "-o", download],
        ["-T", upload, `${url}/inbound/direct`],
        renaming,
      );
    },
  },
  rclone: {
    needs: ["rclone"],
    run(user, download, upload) {
      const common = [
        "--config=",
        "--retries=1",
        "--sftp-host=127.0.0.1",
        `--sftp-port=${site.port}`,
        `--sftp-user=${user}`,
        `--sftp-key-file=${key}`,
      ];
      const uploads = ["direct", "renamed.part"].map((name) => ["copyto", upload, `:sftp:inbound/${name}`]);
      return inTurn(
        "rclone",
        common,
        ["lsf", ":sftp:outbound"],
        ["copyto", ":sftp:outbound/answer.bin", download],
        ...uploads,
        ["moveto", ":sftp:inbound/renamed.part", ":sftp:inbound/renamed"],
      );
    },
  },
  paramiko: {
    needs: ["/usr/lib/python3/dist-packages/paramiko"],
    run: (user, download, upload) =>
      inTurn(PYTHON, [], ["test/server/sftp/peers/with_paramiko.py", String(site.port), user, key, upload, download]),
  },
  jsch: {
    needs: ["javac", JSCH],
    run: (user, download, upload) =>
      inTurn(
        "java",
        ["-cp", JSCH],
        ["test/server/sftp/peers/Jsch.java", String(site.port), user, key, upload, download],
      ),
  },
};

describeWith(["ssh-keygen", "sftp", "scp"], "clients", () => {
  beforeAll(async () => {
    // The one kind of key that all of them read, and sign with unaided.
    await succeed("ssh-keygen", ["-q", "-t", "ecdsa", "-m", "PEM", "-N", "", "-f", key]);
    const sshKeys = [readFileSync(`${key}.pub`, "utf8")];
    const ids = [...Object.keys(CLIENTS), ...Object.keys(IN_PIECES).map((id) => `${id}-pieces`)];
    // A file is taken when its session ends, however slow the client.
    const intake = { settleSeconds: 0, graceSeconds: 3600 };
    site = await (
      await TestSite.create(
        ids.map((id) => ({ ...STATE, id, sshKeys })),
        { intake },
      )
    ).serve();
    hostFingerprint = (
      await succeed("ssh-keygen", ["-lf", join(site.root, "keys/ssh_host_ed25519_key.pub")])
    ).stdout.split(" ")[1];
  });
  afterAll(closeSites);

  for (const [name, { needs, run, cannotListOrRename }] of Object.entries(CLIENTS)) {
    describeWith(needs, name, () => {
      it("moves files both ways: its download is a collection, and each upload is taken once and whole", async () => {
        site.put(name, "outbound/answer.bin", ANSWER);
        site.execute(
          `insert into files (id, position, partner, direction, folder, name, status, created_at, due_at, records, accepted, rejected, is_folder)
           values ('${name}', ${-1 - Object.keys(CLIENTS).indexOf(name)}, '${name}', 'out', 'outbound', 'answer.bin', 'delivered', '2026-03-02T16:00:00.000Z', '', 0, 0, 0, 0)`,
        );
        const download = join(tempFolder(), "downloaded");
        const listing = await run(name, download, tempFile("upload", UPLOAD));
        expect([listing.includes("answer.bin"), readFileSync(download).equals(ANSWER)]).toEqual([
          !cannotListOrRename,
          true,
        ]);
        await expect.poll(() => site.file(name).collected_at).not.toBe(null);
        await expect.poll(() => site.list(name, "inbound")).toEqual([]);
        const sha256 = createHash("sha256").update(UPLOAD).digest("hex");
        await expect
          .poll(() =>
            site.query(
              "select files.name, sha256 from files join parts on file_id = id where partner = ? and direction = 'in' order by files.position",
              name,
            ),
          )
          .toEqual(["direct", "renamed"].slice(0, cannotListOrRename ? 1 : 2).map((sent) => ({ name: sent, sha256 })));
      });

      if (!(name in IN_PIECES)) return;
      it("makes one arrival of a file that it sends in pieces", async () => {
        const [user, half] = [`${name}-pieces`, "1,125000\n2,987"];
        await IN_PIECES[name](user, tempFile("half", half), tempFile("whole", half + half));
        const sent = "select sha256 from files join parts on file_id = id where partner = ? and direction = 'in'";
        await expect
          .poll(() => [site.list(user, "inbound"), site.query(sent, user)])
          .toEqual([
            [],
            [
              {
                sha256: createHash("sha256")
                  .update(half + half)
                  .digest("hex"),
              },
            ],
          ]);
      });
    });
  }
});

describeWith([SSHD, "sftp"], "OpenSSH's sshd in place of the built-in server", () => {
  afterAll(closeSites);

  it("takes a renamed file and a triggered one, and serves their answers", async () => {
    const hub = await TestSite.create([{ ...STATE, trigger: ".EOB" }], {
      sftp: { enabled: false },
      intake: { settleSeconds: 0.2 },
    });
    const sshd = await new Sshd(hub.sshKey.public, { folder: hub.mailbox("mdhs") }).start();
    await hub.serve();
    const session = (...commands) => sftp({ ...hub, port: sshd.port }, sshd.user, commands);
    await session(
      `put ${tempFile("a", UPLOAD)} inbound/a.part`,
      "rename inbound/a.part inbound/a",
      `put ${tempFile("empty", "")} inbound/a.EOB`,
    );
    await expect.poll(() => hub.list("mdhs", "inbound")).toEqual(["a.COB"]);
    const folder = tempFolder();
    expect((await session(`get outbound/MSRETA* ${folder}/answer`, "rm outbound/*")).status).toBe(0);
    expect([
      hub.arrivals().map(({ accepted }) => accepted),
      readFileSync(join(folder, "answer"), "utf8").slice(0, 2),
    ]).toEqual([[1000], "RA"]);
    await sshd.stop();
  });
});

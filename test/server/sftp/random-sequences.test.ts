import { readFileSync } from "node:fs";
import fc from "fast-check";
import { afterAll, beforeAll, expect, it } from "vitest";
import { STATE } from "../../support/ebt-files.js";
import { LONG_FORM } from "../../support/long-form.js";
import { describeWith } from "../../support/needs.js";
import { openSession } from "../../support/sftp.js";
import { SSHD, Sshd } from "../../support/sshd.js";
import { APPEND, CREAT, EXCL, READ, TRUNC, UploadHub, withFileRequests, WRITE } from "../../support/uploading.js";
import { Play } from "./oracle/play.js";
import { REFUSALS } from "./oracle/refusals.js";

const RUNS = LONG_FORM ? { numRuns: 300 } : { numRuns: 30, seed: 15 };

const upload = (session, flags, length) =>
  [
    { does: "open", name: "a.txt", flags },
    { does: "write", handle: 0, offset: 0, length },
    { does: "read", handle: 0 },
    { does: "close", handle: 0 },
  ].map((step) => ({ ...step, session }));

/** Comes to the two refusals that chance seldom does. */
const OVER_A_LONGER_FILE = [...upload(0, WRITE | CREAT, 5), ...upload(1, READ | WRITE | CREAT, 3)];

const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

function sequences(hasTrigger) {
  const name = fc.constantFrom("a.txt", "a.txt", "a.txt", "b.txt", "b.txt", "a.part");
  const trigger = fc.constantFrom("a.EOB", "b.EOB");
  const [handle, size] = [fc.nat(3), fc.nat(6)];
  const flags = weighted(
    [3, fc.constantFrom(WRITE | CREAT | TRUNC, WRITE | CREAT | APPEND, WRITE | CREAT, READ | WRITE)],
    [2, fc.nat(READ | WRITE | APPEND | CREAT | TRUNC | EXCL)],
  );
  const offset = weighted([3, fc.constant("end")], [1, fc.constant(0)], [1, size]);
  const session = fc.constantFrom(0, 0, 1);
  const step = (does, fields = {}) => fc.record({ does: fc.constant(does), ...fields }, { noNullPrototype: true });
  const [open, write] = [
    step("open", { name, flags }),
    step("write", { handle, offset, length: fc.constantFrom(1, 3, 5) }),
  ];
  const alone = (...args) => step(...args).map((only) => [only]);
  // Left to chance, few opens would come to a write and a close. The handle -1 is the newest.
  const begun = fc.tuple(open, write).map(([first, second]) => [first, { ...second, handle: -1 }]);
  const steps = weighted(
    [8, begun.map((both) => [...both, { does: "close", handle: -1 }])],
    [4, begun],
    [2, open.map((only) => [only])],
    [2, write.map((only) => [only])],
    [5, alone("close", { handle })],
    [1, alone("read", { handle })],
    [1, alone("fstat", { handle })],
    [2, alone("ftruncate", { handle, size })],
    [2, alone("truncate", { name, size })],
    [2, alone("stat", { name })],
    [1, alone("list")],
    [3, alone("rename", { name, to: name, isPosix: fc.boolean() })],
    [2, alone("remove", { name: hasTrigger ? weighted([3, name], [1, trigger]) : name })],
    [hasTrigger ? 4 : 0, alone("trigger", { name: trigger })],
    [1, alone("end")],
    [1, alone("cut")],
  );
  const bySession = fc.tuple(session, steps).map(([by, run]) => run.map((one) => ({ ...one, session: by })));
  return fc.array(bySession, { maxLength: 40, size: "max" }).map((runs) => runs.flat());
}

describeWith([SSHD], "random SFTP sequences, against the hub and against OpenSSH", () => {
  let hub, sshd, openssh;
  let plays = 0;

  beforeAll(async () => {
    hub = await UploadHub.start([
      { ...STATE, id: "plain" },
      { ...STATE, id: "triggered", trigger: ".EOB" },
    ]);
    const { sshKey } = hub.site;
    sshd = await new Sshd(sshKey.public).start();
    openssh = withFileRequests(await openSession({ port: sshd.port, sshKey }, sshd.user));
  });
  afterAll(async () => {
    await openssh.end();
    await sshd.stop();
    await hub.stop();
  });

  it(
    "get the same answers or a refusal with a cause, and make one arrival of each file",
    { timeout: LONG_FORM ? 3_600_000 : 240_000 },
    async () => {
      const tally = {};
      for (const partner of ["plain", "triggered"]) {
        const setting = { hub, openssh, partner, hasTrigger: partner === "triggered", tally };
        const play = (steps) => new Play({ ...setting, folder: `inbound/${plays++}` }).run(steps);
        await fc.assert(fc.asyncProperty(sequences(setting.hasTrigger), play), {
          ...RUNS,
          examples: [[OVER_A_LONGER_FILE]],
        });
      }
      const steps = "open write read close stat fstat list truncate ftruncate rename remove trigger".split(" ");
      expect(Object.keys(tally).sort()).toEqual([...steps, ...Object.keys(REFUSALS)].sort());
    },
  );

  it("meet only refusals that the manual lists", () => {
    const rows = readFileSync("docs/uploads.md", "utf8")
      .split("\n")
      .filter((line) => line.startsWith("| "));
    expect(Object.keys(REFUSALS).filter((text) => !rows.some((row) => row.includes(text)))).toEqual([]);
  });
});

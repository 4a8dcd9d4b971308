import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { CRASH_POINTS } from "../../dist/system/crash-points.js";
import {
  accountXml,
  aesBank,
  AGENCY,
  encrypted,
  requestsCsv,
  responseFile,
  responseXml,
} from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, SUBMITTER } from "../support/edits-files.js";
import { LONG_FORM } from "../support/long-form.js";
import { describeWith } from "../support/needs.js";
import { batchdock, tempFile } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { SSHD, Sshd } from "../support/sshd.js";
import { MINUTE, stateOf } from "../support/state.js";

afterEach(closeSites);

const dayAt = (day) => `2026-03-0${day}T10:${MINUTE}:00-06:00`;
const trigger = ".EOB";
/** One for each round, since a case's activity is in the order of its seconds, which differ from run to run. */
const caseOf = (round) => String(200_000_000 + round);

/**
 * Each round sends one batch of `files`, with its trigger last, and its answers go to every partner. One exchange is
 * killed at every point. The others have `ownPoints`, where their code or the form of their files makes a difference,
 * and are killed at the rest only in the long form.
 */
const EXCHANGES = {
  e4641: {
    partners: [{ ...aesBank(), trigger }, AGENCY],
    // Its outputs are encrypted, so one that is staged again has other bytes.
    ownPoints: ["commit.applied", "publish.staged", "publish.noted", "push.written", "job.applied", "job.done"],
    async prepare(site) {
      await site.send(
        "ssa",
        "submissions/a.csv",
        requestsCsv(CRASH_POINTS.map((_, round) => ({ request_id: String(round) }))),
      );
      await site.run("e4641-requests");
    },
    files: async (round) => ({
      [`responses/${round}.aes`]: await encrypted(
        responseFile([responseXml(round, { accounts: [accountXml()] }), responseXml("unknown")]),
      ),
      [`responses/${round}.EOB`]: "",
    }),
    job: "e4641-requests",
    beforeJob: (site, round) => site.send("ssa", "submissions/b.csv", requestsCsv([{ request_id: `J${round}` }])),
  },
  edits: {
    partners: [SUBMITTER, { id: "hra", exchange: "edits", role: "agency" }],
    // A batch is a folder, which is claimed and stored whole, and its trigger is part of the protocol.
    ownPoints: [
      "take.noted",
      "take.moved",
      "vault.written",
      "commit.applied",
      "publish.renamed",
      "marker.answered",
      "push.noted",
      "job.applied",
    ],
    files: (round) => ({
      ...Object.fromEntries(
        Object.entries(batchOf([renewal()])).map(([name, content]) => [
          `Input_To_HRA/03022026${1000 + round}/${name}`,
          content,
        ]),
      ),
      [`Input_To_HRA/03022026${1000 + round}.EOB`]: "",
    }),
    job: "edits-logs",
  },
  ebt: {
    partners: [{ ...STATE, trigger }],
    async prepare(site) {
      site.put(
        "mdhs",
        "inbound/a",
        accountFile(CRASH_POINTS.map((_, round) => account({ caseNumber: caseOf(round) }))),
      );
      await site.send("mdhs", "inbound/a.EOB", "");
    },
    files: (round) => ({
      [`inbound/${round}`]: benefitFile(
        [`D${round}`, "ONCE"].map((document) => benefit({ document, caseNumber: caseOf(round) })),
        {
          header: { sequence: round + 1 },
        },
      ),
      [`inbound/${round}.EOB`]: "",
    }),
    job: "ebt-activity",
  },
};

describeWith([SSHD], "a hub that is killed at each durable step in turn", () => {
  it.each(Object.keys(EXCHANGES))("ends as an undisturbed one does: %s", { timeout: 600_000 }, async (name) => {
    const { partners, prepare, files, job, beforeJob, ownPoints = CRASH_POINTS } = EXCHANGES[name];
    expect(CRASH_POINTS).toEqual(expect.arrayContaining([...ownPoints]));
    const points = LONG_FORM ? CRASH_POINTS : ownPoints;
    const sender = partners[0].id;
    const undisturbed = await TestSite.create(partners, { at: dayAt(2), ...WITHOUT_PGP });
    await prepare?.(undisturbed);
    await undisturbed.close();
    const crashing = undisturbed.copy();
    const servers = new Map();
    for (const site of [undisturbed, crashing]) {
      servers.set(site, await new Sshd(readFileSync(join(site.root, "keys/ssh_push_key.pub"))).start());
      onTestFinished(() => servers.get(site).stop());
    }

    let day = 2;
    for (const [round, point] of points.entries()) {
      const isJob = point.startsWith("job");
      if (isJob) day++;
      for (const [site, { push }] of servers) {
        site
          .at(dayAt(day))
          .configure((config) =>
            config.partners.forEach((partner) => (partner.push = point.startsWith("push") ? push : undefined)),
          );
        if (isJob) await beforeJob?.(site, round);
      }
      const batch = isJob ? [] : Object.entries(await files(round));
      for (const [path, content] of batch) undisturbed.put(sender, path, content);
      await undisturbed.run(isJob ? job : "sweep");

      const unacknowledged = [...batch];
      if (isJob) {
        await crashing.close();
        const env = { BATCHDOCK_CLOCK: crashing.now, BATCHDOCK_CRASH_AT: point };
        expect((await batchdock(["run", job, "--site", crashing.root], { env })).status, point).toBe(null);
      } else {
        await crashing.serve({ BATCHDOCK_CRASH_AT: point });
        const session = await openSession(crashing, sender);
        const upload = async () => {
          for (; unacknowledged[0]; unacknowledged.shift()) await session.writeFile(...unacknowledged[0]);
        };
        void upload().catch(() => undefined);
        expect(await crashing.exited, point).toEqual([null, "SIGKILL"]);
        await crashing.close();
      }
      // A partner's script sends again what was not acknowledged. It does not repeat a trigger that it finds there.
      for (const [path, content] of unacknowledged) {
        if (!path.endsWith(trigger) || point.startsWith("upload")) tempFile(path, content, crashing.mailbox(sender));
      }
      expect((await crashing.run(isJob ? job : "sweep")).faults).toEqual([]);
      expect(await stateOf(crashing, servers.get(crashing).files()), point).toEqual(
        await stateOf(undisturbed, servers.get(undisturbed).files()),
      );
    }
    const { files: all, pushed } = await stateOf(crashing, servers.get(crashing).files());
    const roundsOf = (step) => points.filter((point) => point.startsWith(step)).length;
    expect(all.length).toBeGreaterThan(2 * (points.length - roundsOf("job")));
    expect(pushed.length).toBeGreaterThanOrEqual(1.5 * roundsOf("push"));
  });
});

it("refuses a crash point on a site that is no sandbox", async () => {
  const site = await TestSite.create([], { sandbox: false });
  const result = await batchdock(["serve", "--site", site.root], { env: { BATCHDOCK_CRASH_AT: "mail.sent" } });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("not a sandbox") });
});

import { afterEach, expect, it } from "vitest";
import { localActor } from "../../dist/cli/on-site.js";
import { HOLD_CRASH_POINTS } from "../../dist/system/crash-points.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { refuse, release } from "../support/holds.js";
import { batchdock } from "../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { MINUTE, stateOf } from "../support/state.js";

afterEach(closeSites);

/** Each round's file is held and then decided on. A decision that dies before its commit is made again. */
const ROUNDS = [
  { holding: "hold.undone", decision: "refuse", deciding: ["refuse.applied", "action.done"] },
  { holding: "hold.applied", decision: "release", deciding: ["release.applied", "action.done"] },
  { holding: "hold.done", decision: "release", deciding: ["commit.applied"] },
];

it(
  "holds, releases and refuses as an undisturbed hub does, when killed at each step",
  { timeout: 600_000 },
  async () => {
    expect(ROUNDS.flatMap(Object.values).flat()).toEqual(expect.arrayContaining([...HOLD_CRASH_POINTS]));
    const settings = { at: `2026-03-02T10:${MINUTE}:00-06:00`, ...WITHOUT_PGP };
    const create = () => TestSite.create([{ ...STATE, trigger: ".EOB", hold: { overTotal: 1 } }], settings);
    const sites = [await create(), await create()];
    const [undisturbed, crashing] = sites;
    const upload = (name, content) =>
      sites.forEach((site) => [
        site.put("mdhs", `inbound/${name}`, content),
        site.put("mdhs", `inbound/${name}.EOB`, ""),
      ]);
    const killAt = async (point, ...args) => {
      await crashing.close();
      const env = { BATCHDOCK_CLOCK: crashing.now, BATCHDOCK_CRASH_AT: point };
      expect((await batchdock([...args, "--site", crashing.root], { env })).status, point).toBe(null);
    };
    const expectSame = async (point) => {
      for (const site of sites) expect((await site.run("sweep")).faults, point).toEqual([]);
      expect(await stateOf(crashing), point).toEqual(await stateOf(undisturbed));
    };
    upload("accounts", accountFile(ROUNDS.map((_, round) => account({ caseNumber: String(round + 1), card: "0" }))));
    await expectSame("no crash");

    for (const [round, { holding, decision, deciding }] of ROUNDS.entries()) {
      upload(
        round,
        benefitFile(
          [String(round + 1), "404"].map((caseNumber) => benefit({ document: `D${round}${caseNumber}`, caseNumber })),
        ),
      );
      await killAt(holding, "run", "sweep");
      await expectSame(holding);
      const [ownId, id] = sites.map((site) => site.query("select id from files where status = 'held'")[0].id);
      await { release, refuse }[decision](undisturbed, ownId, { actor: localActor(), reason: "Asked" });
      for (const point of deciding) await killAt(point, decision, id, "--reason", "Asked");
      await expectSame(`${decision} at ${deciding}`);
    }
    expect(crashing.query("select file_id from ebt_batches")).toHaveLength(3);
  },
);

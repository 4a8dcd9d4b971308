import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, SUBMITTER } from "../support/edits-files.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

const KILLS = Number(process.env.BATCHDOCK_TEST_KILLS ?? 8);

it(
  `loses, doubles and reorders nothing that it acknowledged, over ${KILLS} kills in the midst of its work`,
  { timeout: 30_000 * KILLS },
  async () => {
    const site = await TestSite.create([STATE, SUBMITTER, { id: "hra", exchange: "edits", role: "agency" }]);
    await site.send("mdhs", "inbound/accounts", accountFile([account()]));
    const [documents, folders] = [[], []];

    for (const [round, linesBeforeKill] of fc
      .sample(fc.nat(6), { seed: 9, numRuns: KILLS, unbiased: true })
      .entries()) {
      await site.serve();
      const [state, clinic] = [await openSession(site, "mdhs"), await openSession(site, "clinic")];
      for (let count = 0; count < 3; count++) {
        documents.push(`K${documents.length}`);
        await state.writeFile("inbound/daily", benefitFile([benefit({ document: documents.at(-1) })]));
      }
      folders.push(`03022026${1000 + round}`);
      for (const [name, content] of Object.entries(batchOf([renewal()])))
        await clinic.writeFile(`Input_To_HRA/${folders.at(-1)}/${name}`, content);
      const logged = site.log.length;
      await clinic.writeFile(`Input_To_HRA/${folders.at(-1)}.EOB`, "");
      await state.end();
      await expect.poll(() => site.log.length, { interval: 1 }).toBeGreaterThan(logged + linesBeforeKill);
      await site.close("SIGKILL");
    }

    expect((await site.run("sweep")).faults).toEqual([]);
    expect(site.query("select document_id from ebt_ledger order by position").map((row) => row.document_id)).toEqual(
      documents,
    );
    expect(
      site
        .list("mdhs", "outbound")
        .filter((name) => name.startsWith("MSRETB"))
        .map((name) => Number(name.slice(-10, -4)))
        .sort((a, b) => a - b),
    ).toEqual(documents.map((_, index) => index + 1));
    expect(site.statuses().filter((status) => !status.endsWith(" processed"))).toEqual([]);
    expect(site.list("clinic", "Output_From_HRA")).toEqual(folders.map((folder) => `${folder}.COB`));
    expect(site.list("clinic", "Input_To_HRA").filter((name) => name.includes("."))).toEqual(
      folders.map((folder) => `${folder}.COB`),
    );
    expect(site.list("hra", "applications")).toHaveLength(2 * KILLS);
  },
);

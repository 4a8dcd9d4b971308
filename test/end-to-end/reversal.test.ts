import { afterAll, beforeAll, expect, it } from "vitest";
import { CRASH_POINTS, REVERSAL_CRASH_POINTS } from "../../dist/system/crash-points.js";
import { ON_POSTGRES } from "../support/databases.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchdock, filesBelow } from "../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { act, addAccounts, api, bannerOf, ConsoleClient, fieldsOf } from "../support/web.js";

let site;
let files = 0;

beforeAll(async () => {
  site = await TestSite.create([STATE], { web: { port: 0 }, ...WITHOUT_PGP });
  await site.send("mdhs", "inbound/accounts", accountFile([account()]));
  await addAccounts(site, ["operator", "auditor", "mdhs"]);
});
afterAll(closeSites);

/** It has one pending benefit, and one that is available. */
async function appliedFile() {
  const sequence = ++files;
  const records = [
    benefit({ document: `P${sequence}`, cents: 100 + sequence, available: "20260310" }),
    benefit({ document: `A${sequence}`, cents: 200 + sequence }),
  ];
  const { id } = await site.send("mdhs", `inbound/${sequence}`, benefitFile(records, { header: { sequence } }));
  return { id, sequence };
}

async function expectReversedOnce({ id, sequence }) {
  const batch = String(sequence).padStart(6, "0");
  const mailed = async () => (await site.mails()).filter(({ subject }) => subject.endsWith(`MSDLYF ${batch}`));
  await expect.poll(mailed).toHaveLength(1);
  expect(site.query("select document_id, change from ebt_ledger where code = '1002' and file_id = ?", id)).toEqual([
    { document_id: `P${sequence}`, change: -100 - sequence },
  ]);
  expect(site.file(id).outputs.slice(1)).toMatchObject([
    {
      name: `REVERSAL_MSDLYF_${batch}_claims.csv`,
      status: "delivered",
      text: expect.stringContaining(`,A${sequence},`),
    },
  ]);
  expect(site.query(`select * from audit where action = 'reverse' and detail like 'Reversed ${id}%'`)).toHaveLength(1);
  // On PostgreSQL, what a killed command left in the vault stays for a day, since another node might be writing it.
  if (!ON_POSTGRES)
    expect(filesBelow(`${site.root}/data/vault`)).toHaveLength(site.query("select * from parts").length);
}

it.for([...REVERSAL_CRASH_POINTS, ...CRASH_POINTS.filter((point) => point.startsWith("publish"))])(
  "reverses once when the command is killed at %s and run again",
  async (point) => {
    const file = await appliedFile();
    await site.close();
    const env = { BATCHDOCK_CLOCK: site.now, BATCHDOCK_CRASH_AT: point };
    expect((await batchdock(["reverse", file.id, "--site", site.root], { env })).status).toBe(null);
    expect((await act(site, "reverse", { id: file.id })).message).toMatch(
      point === "reverse.applied" ? /^Reversed/ : /^Nothing was done/,
    );
    await site.run("sweep");
    await expectReversedOnce(file);
  },
);

it("reverses from the console, the API and the command line, once however many ask at a time", async () => {
  const [clicked, commanded] = [await appliedFile(), await appliedFile()];
  await site.serve();
  const other = ON_POSTGRES ? await site.node().serve() : site;
  const path = `/files/${clicked.id}/reverse`;
  const [operator, state] = [new ConsoleClient(site.url), new ConsoleClient(site.url)];
  await Promise.all([operator.logIn("operator"), state.logIn("mdhs")]);
  expect((await operator.get(`/files/${clicked.id}`)).text).toContain(`href="${path}"`);
  expect((await state.get(`/files/${clicked.id}`)).text).not.toContain(path);
  expect((await api(site, "auditor", path.slice(1), { method: "POST" })).status).toBe(403);

  const previewed = (await api(site, "operator", path.slice(1))).json;
  const form = { ...fieldsOf(await operator.get(path), path), reason: "<b>twice</b>" };
  const body = { headers: { "content-type": "application/json" }, body: JSON.stringify({ reason: form.reason }) };
  const answers = await Promise.all([
    operator.post(path, form),
    operator.post(path, form),
    api({ ...site, url: other.url }, "operator", path.slice(1), { method: "POST", ...body }),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([303, 303, 200]);
  expect([previewed.reversedAt, answers[2].json.figures]).toEqual([null, previewed.figures]);
  await expectReversedOnce(clicked);
  const page = await operator.get(`/files/${clicked.id}`);
  expect(bannerOf(page)).toMatch(/Reversed|already reversed/);
  expect(page.text).toContain("&lt;b>twice");
  const { text } = await state.get(`/files/${clicked.id}`);
  expect([text.includes("Cancelled: 1 pending benefit"), text.includes("twice")]).toEqual([true, false]);

  const dryRun = await site.cli("reverse", commanded.id, "--dry-run");
  expect(dryRun.stdout).toMatch(/nothing was changed.*cancelled by the reversal +1 +\$1\.0\d/s);
  expect(JSON.parse((await site.cli("reverse", commanded.id, "--json")).stdout)).toMatchObject({
    message: expect.stringMatching(/^Reversed/),
    reason: null,
  });
  await expectReversedOnce(commanded);
  expect((await site.cli("files", commanded.id)).stdout).toMatch(/Status +processed \(reversed\)/);
  expect((await api(site, "mdhs", `files/${commanded.id}`)).json).toMatchObject({
    status: "processed",
    reversedAt: expect.any(String),
  });
});

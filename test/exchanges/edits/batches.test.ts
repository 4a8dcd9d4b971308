import { readFileSync, statSync, utimesSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { convertBatch } from "../../../dist/exchanges/edits/offline/convert-batch.js";
import { bufferSource } from "../../../dist/system/bytes.js";
import { offlineOptions } from "../../../dist/tools/offline/input.js";
import { validate } from "../../../dist/tools/offline/validate.js";
import {
  application,
  batchFile,
  batchOf,
  image,
  member,
  nextNumber,
  renewal,
  sendBatch,
  SUBMITTER,
  tiff,
} from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { succeed, tempTree } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite } from "../../support/site.js";

afterAll(closeSites);

const messagesOf = ({ findings }) => findings.map(({ message }) => message);

it("refuses to convert a record with a field too many, and converts one with another error", async () => {
  const [R, M, I] = [application(), member(), image("SCAN")];
  const convert = async (records) => {
    const source = bufferSource("a.txt", Buffer.from(batchFile(records, { count: 2 })));
    const { rows } = convertBatch({ files: [source], isFolder: false }, { ...offlineOptions(), to: "jsonl" });
    for await (const batch of rows) return batch;
  };
  await expect(convert([R, `${M},`, I])).rejects.toMatchObject({ code: "Failed", line: 3 });
  expect(await convert([R, M, I])).toHaveLength(1);
});

inFull.describe("status reasons", () => {
  let site;
  beforeAll(async () => {
    site = await TestSite.create([SUBMITTER]);
  });

  const [R, M, I] = [application({ caseNumber: "00000000007B" }), member(), image("SCAN")];

  it.each([
    ["Header Record has incorrect number of CSVs", batchFile([R, M, I]).replace("0900", "0900,")],
    ["Application Record has incorrect number of CSVs", batchFile([R.slice(0, -1), M, I])],
    ["Household Member Record has incorrect number of CSVs", batchFile([R, `${M},`, I])],
    ["Image Record has incorrect number of CSVs", batchFile([R, M, "I,SCAN,0001"])],
    ["Trailer Record has incorrect number of CSVs", batchFile([R, M, I]).replace("T,03022026", "T")],
    [
      "Members for case 00000000007B. Case line has 3 member count. Only found 1 member lines.",
      batchFile([application({ caseNumber: "00000000007B", children: "02" }), M, I]),
    ],
    [
      "Members for case 00000000007B. Case line has 1 member count. Only found 0 member lines.",
      batchFile([application({ caseNumber: "00000000007B", adults: "", children: "" }), I]),
    ],
    ["Images for case 00000000007B. Case line has 1. Only found 0 image lines.", batchFile([R, M])],
    ["Header has a case count of 2. Only 1 cases were found in the file.", batchFile([R, M, I], { count: 2 })],
    ["Image file 0420*****00010001 does not exist.", batchFile([R, M, image("04209006600010001")])],
    ["Image file ABSENT does not exist.", batchFile([R, M, image("ABSENT")])],
    [
      "The batch file has no Trailer Record. If it was cut off, send it again.",
      batchFile([R, M, I]).replace("T,03022026\r\n", ""),
    ],
    ["The batch file has no Application Record.", batchFile([])],
    ["The batch file does not begin with a Header Record.", "T,03022026\n"],
    ["The record is of no known type. Begin it with H, R, M, I or T.", batchFile([R, M, I, "X,1"])],
    ["The batch file is empty.", ""],
  ])("fails a batch file with: %s", async (reason, content) => {
    const neighbour = renewal();
    const files = { [`042003022026${nextNumber()}.txt`]: content, "SCAN.TIF": tiff(), ...batchOf([neighbour]) };
    const folder = `03022026${nextNumber()}`;
    const errorsOf = ({ findings }) =>
      messagesOf({ findings: findings.filter(({ severity }) => severity === "error") });
    const batch = await sendBatch(site, files, folder);
    expect([batch.status, batch.accepted, errorsOf(batch)]).toEqual(["processed", 1, [reason]]);
    expect(site.query("select case_number from edits_cases order by position desc limit 1")).toEqual([
      { case_number: neighbour.caseNumber },
    ]);
    expect(site.query("select * from edits_cases where case_number = '00000000007B'")).toEqual([]);

    vi.stubEnv("BATCHDOCK_CLOCK", site.now);
    const offline = await validate(tempTree(folder, files));
    expect([offline.verdict, errorsOf(offline)]).toEqual(["partial", [reason]]);
  });

  it("fails a name that has passed before as Duplicate File, and lets a failed one come again", async () => {
    const name = `042003022026${nextNumber()}.txt`;
    expect((await sendBatch(site, batchOf([renewal()], { name, count: 5 }))).status).toBe("rejected");
    expect((await sendBatch(site, batchOf([renewal()], { name }))).status).toBe("processed");
    const again = await sendBatch(site, batchOf([renewal()], { name }));
    expect([again.status, messagesOf(again)]).toEqual(["rejected", ["Duplicate File"]]);
  });

  it("reads the specification's five-field I record with a warning", async () => {
    const batch = await sendBatch(site, {
      [`042003022026${nextNumber()}.txt`]: batchFile([application(), M, "I,0420PATIENTAAA0001,0001,13 ,5473"]),
      "0420PATIENTAAA0001.TIF": tiff(),
    });
    expect(batch).toMatchObject({ accepted: 1, findings: [{ severity: "warning", line: 4 }] });
  });

  it("answers a failed batch with its .COB too", async () => {
    const { name } = await sendBatch(site, { "notes.doc": "x" });
    expect(site.list("clinic", "Input_To_HRA")).toContain(`${name}.COB`);
    expect(site.list("clinic", "Output_From_HRA")).toContain(`${name}.COB`);
  });
});

it("holds a weekend's batch, across a restart, until the next business day in New York", async () => {
  const site = await TestSite.create([SUBMITTER], { at: "2026-02-14T10:00:00-05:00" });
  const { id } = await sendBatch(site, batchOf([renewal({ date: "02102026" })]), "021420260001");
  await site.close();
  // The Monday is Washington's Birthday.
  await site.at("2026-02-16T23:55:00-05:00").cli("run", "sweep");
  expect([site.file(id).status, site.list("clinic", "Input_To_HRA")]).toEqual([
    "waiting",
    ["021420260001", "021420260001.EOB"],
  ]);
  await site.at("2026-02-17T00:00:00-05:00").cli("run", "sweep");
  expect([site.statuses(), site.list("clinic", "Input_To_HRA")]).toEqual([
    ["021420260001 processed"],
    ["021420260001", "021420260001.COB"],
  ]);
});

describe("the day of receipt", () => {
  // 90 days before Saturday 7 March 2026.
  const DAY_90 = "12072025";

  it("is what a weekend's batch is judged by, in New York", async () => {
    const site = await TestSite.create([SUBMITTER], { at: "2026-03-07T23:30:00-05:00" });
    const cases = [DAY_90, "12062025", "03082026"].map((date) => renewal({ date }));
    const { id } = await sendBatch(site, batchOf([...cases, renewal({}, [member({ born: "03082026" })])]));
    await site.at("2026-03-09T10:00:00-04:00").run("sweep");
    expect(site.file(id).findings.map(({ line, code }) => [line, code])).toEqual([
      [5, "6"],
      [8, "6"],
      [12, "2"],
    ]);
  });

  it("stays the same in a replay", async () => {
    const site = await TestSite.create([SUBMITTER], { at: "2026-03-06T10:00:00-05:00" });
    const { id, status } = await sendBatch(site, batchOf([renewal({ date: DAY_90 })], { submitter: "0421" }));
    site.configure((config) => (config.partners[0].submitterId = "0421"));
    await site.close();
    await site.at("2026-03-10T10:00:00-04:00").cli("replay", id);
    expect([status, site.file(id).accepted]).toEqual(["rejected", 1]);
  });

  it("is that of the .EOB where it came while the hub was down", async () => {
    const site = await TestSite.create([SUBMITTER], { sandbox: false, at: "2026-03-09T10:00:00-04:00" });
    for (const [name, content] of Object.entries(batchOf([renewal({ date: DAY_90 })])))
      site.put("clinic", `Input_To_HRA/030720260001/${name}`, content);
    site.put("clinic", "Input_To_HRA/030720260001.EOB", "");
    const realNow = Date.now;
    const twoDaysLater = vi.spyOn(Date, "now").mockImplementation(() => realNow() + 2 * 86_400_000);
    await site.run("sweep").finally(() => twoDaysLater.mockRestore());
    expect(site.arrivals()).toMatchObject([{ created_at: expect.stringMatching(/^2026-03-07/) }]);
  });

  it("is moved back neither by an .EOB that came ahead of its files, nor by the times that a client sets", async () => {
    const site = await TestSite.create([SUBMITTER], { sandbox: false, at: "2026-03-04T10:00:00-05:00" });
    const put = (name) => {
      const path = site.put("clinic", `Input_To_HRA/${name}`, "");
      utimesSync(path, 0, 0);
      return Number(statSync(path, { bigint: true }).ctimeMs);
    };
    for (const name of ["030420260001/a.txt", "030420260001.EOB", "030420260002/a.txt"]) put(name);
    const secondMs = put("030420260002.EOB");
    await expect.poll(() => put("030420260001/a.txt")).toBeGreaterThan(secondMs);
    const firstMs = put("030420260001/a.txt");
    await site.run("sweep");
    const times = Object.fromEntries(site.arrivals().map(({ name, created_at }) => [name, Date.parse(created_at)]));
    expect(times["030420260001"] - times["030420260002"]).toBe(firstMs - secondMs);
  });
});

it("keeps the order of waiting batches where one reuses a name, and answers the name once both are done", async () => {
  const site = await TestSite.create([SUBMITTER], { at: "2026-03-07T10:00:00-05:00" });
  const folders = ["030720260001", "030720260001", "030720260002"];
  for (const folder of folders) await sendBatch(site, batchOf([renewal()]), folder);
  expect(site.statuses()).toEqual(folders.map((folder) => `${folder} waiting`));
  await site.at("2026-03-09T10:00:00-04:00").run("sweep");
  expect(site.statuses()).toEqual(folders.map((folder) => `${folder} processed`));
  expect(site.list("clinic", "Input_To_HRA").filter((name) => name.includes("."))).toEqual([
    "030720260001.COB",
    "030720260002.COB",
  ]);
});

describeWith(["xmllint"], "the Batch Log", () => {
  it("reports each batch file once, on its day, to its own submitter, in valid XML", async () => {
    const site = await TestSite.create([SUBMITTER, { ...SUBMITTER, id: "other", submitterId: "0500" }]);
    const { records } = renewal();
    await sendBatch(site, { "0420030220260001.txt": batchFile([...records.slice(0, 2), image("A&B;<C>")]) });
    await sendBatch(site.at("2026-03-03T00:00:01-05:00"), batchOf([renewal()], { name: "0420030320260001.txt" }));
    await site.at("2026-03-04T00:00:00-05:00").run("edits-logs");

    const read = async (partner, day) => {
      const input = readFileSync(site.mailbox(partner, "Output_From_HRA", `BatchLog_${day}.xml`));
      const args = ["--schema", "schemas/edits/batch-log.xsd", "--xpath", "normalize-space(/)", "-"];
      return (await succeed("xmllint", args, { input })).stdout.trim();
    };
    expect(await read("clinic", "03022026")).toBe(
      "0420030220260001.txt 03022026 Failed Image file A&B;<C> does not exist.",
    );
    expect(await read("clinic", "03032026")).toBe("0420030320260001.txt 03032026 Passed");
    expect(await read("other", "03022026")).toBe("");
  });
});

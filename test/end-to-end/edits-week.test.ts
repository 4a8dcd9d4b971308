import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it } from "vitest";
import { batchOf, renewal, SUBMITTER } from "../support/edits-files.js";
import { describeWith } from "../support/needs.js";
import { tempFile, tempFolder, tempTree } from "../support/programs.js";
import { sftp } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

describeWith(["sftp"], "an EDITS week over OpenSSH", () => {
  it("goes from a Saturday upload to Monday's .COB, the logs, a decision and the archive", async () => {
    const site = await TestSite.create(
      [
        { ...SUBMITTER, logFormat: "txt" },
        { id: "hra", exchange: "edits", role: "agency" },
      ],
      { at: "2026-03-07T10:00:00-05:00" },
    );
    const [local, empty] = [tempFolder(), tempFile("empty", "")];
    const does = async (user, ...commands) => expect(await sftp(site, user, commands)).toMatchObject({ status: 0 });
    const isDenied = async (user, ...commands) => {
      for (const command of commands)
        expect(await sftp(site, user, [command]), command).toMatchObject({
          status: 1,
          stderr: expect.stringContaining("Permission denied"),
        });
    };
    const fetched = async (user, path) => (
      await does(user, `get ${path} ${local}/file`),
      readFileSync(join(local, "file"), "utf8")
    );
    const [NAME, FOLDER] = ["0420030720260001.txt", "Input_To_HRA/030720260001"];
    const files = batchOf([renewal({ caseNumber: "1A" })], { name: NAME });

    await site.serve();
    await does(
      "clinic",
      `put -r ${tempTree("030720260001", files)} Input_To_HRA/`,
      `rename ${FOLDER}/${NAME} ${FOLDER}/x`,
      `rename ${FOLDER}/x ${FOLDER}/${NAME}`,
    );
    await isDenied(
      "clinic",
      `get ${FOLDER}/${NAME} ${local}/`,
      `rm ${FOLDER}/${NAME}`,
      `put ${empty} Output_From_HRA/`,
      `put ${empty} Archive/`,
    );
    await does("clinic", `put ${empty} ${FOLDER}.EOB`);
    await site.cli("run", "sweep");
    expect([site.statuses(), site.list("clinic", "Output_From_HRA")]).toEqual([["030720260001 waiting"], []]);

    await site.at("2026-03-08T23:59:58-04:00").serve();
    await expect.poll(() => site.list("clinic", "Input_To_HRA")).toEqual(["030720260001", "030720260001.COB"]);
    await expect.poll(() => site.list("hra", "applications")).toContain("clinic_1A_1.json");
    expect(JSON.parse(await fetched("hra", "applications/*.json")).caseNumber).toBe("1A");
    await isDenied("hra", `put ${empty} applications/`);
    await does(
      "hra",
      `put ${tempFile("d.csv", "submitter,case_number,decision,reason_code\nclinic,1A,AC,093\n")} decisions/`,
    );
    await expect.poll(() => site.list("hra", "results")).toHaveLength(1);

    await site.at("2026-03-10T06:00:00-04:00").serve();
    await expect.poll(() => site.list("clinic", "Output_From_HRA")).toContain("DecisionLog_03092026.txt");
    expect(await fetched("clinic", "Output_From_HRA/BatchLog_03072026.txt")).toBe("");
    expect(await fetched("clinic", "Output_From_HRA/ReceptionLog_03092026.txt")).toBe(
      `F,${NAME},03072026,Passed,""\nC,0420,1A,WEBB LENA\nM,0,Passed Application Completeness\n`,
    );
    expect(await fetched("clinic", "Output_From_HRA/DecisionLog_03092026.txt")).toMatch(
      /^D,0420,1A,1A,WEBB LENA,AC,,,03092026,N,.*\nR,093,\n$/,
    );
    await does("clinic", "rename Output_From_HRA/BatchLog_03092026.txt Output_From_HRA/BatchLog_03092026.old");

    await site.at("2026-03-13T23:45:00-04:00").cli("run", "edits-archive");
    expect([site.list("clinic", "Input_To_HRA"), site.list("clinic", "Output_From_HRA")]).toEqual([[], []]);
    expect(await fetched("clinic", `Archive/030720260001/${NAME}`)).toBe(files[NAME]);
    expect(await fetched("clinic", "Archive/BatchLog_03092026.old")).toContain("Passed");
    await does("clinic", "rm Archive/030720260001/*", "rmdir Archive/030720260001", "rm Archive/*");
    expect(site.list("clinic", "Archive")).toEqual([]);
  });
});

import { spawn } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { describeWith } from "../support/needs.js";
import { BATCHDOCK, run } from "../support/programs.js";

describeWith(["sftp"], "demo", () => {
  it("plays the three exchanges, stops a doubled run, links its mails, and prints an sftp command that works", async () => {
    const demo = spawn(process.execPath, [BATCHDOCK, "demo"], {
      env: { ...process.env, BATCHDOCK_CLOCK: "2026-12-25T23:59:59-05:00" },
    });
    const exited = new Promise((done) => demo.on("close", done));
    let output = "";
    demo.stdout.on("data", (chunk) => (output += chunk));
    try {
      await expect.poll(() => output).toContain("Ctrl-C");
      expect(output).toMatch(
        /500001 accounts found[^]*122820260001\.COB[^]*Passed[^]*\$844\.00 loaded, refused: BDT003/,
      );
      expect(output).toMatch(
        /problem 1 has opened[^]*problem 1 has cleared[^]*Daily report.*\n +No open problems[^]*\$844\.00/,
      );
      expect(output).toMatch(
        /job twice[^]*MSDLYF\.txt from mdhs is held\s+2 of 2 cases already have this amount for December; \$844\.00[^]*operator +refused the file[^]*mdhs +is mailed "File refused: MSDLYF\.txt"/,
      );
      expect(output).toMatch(/ebt-benefit: 1 file, 2 of 3 records accepted\W+\$844\.00/);
      const [[, url], [, folder]] = [/console is at (\S+)/.exec(output), /Mail is in (.*)\. Ctrl-C/.exec(output)];
      const mails = readdirSync(folder).filter((name) => name.endsWith(".eml"));
      const texts = await Promise.all(
        mails.map(async (name) => (await simpleParser(readFileSync(join(folder, name)))).text),
      );
      expect(texts).toContainEqual(expect.stringContaining(`${url}files/`));
      expect(texts).toContainEqual(expect.stringContaining("Their reason: The benefit job ran twice."));
      const [, ...args] = /^ {2}(sftp .*)$/m.exec(output)[1].split(" ");
      expect(await run("sftp", ["-F", "/dev/null", "-b", "-", ...args], { input: "ls\n" })).toMatchObject({
        status: 0,
        stdout: expect.stringContaining("outbound"),
      });
    } finally {
      demo.kill("SIGINT");
    }
    expect(await exited).toBe(0);
  });
});

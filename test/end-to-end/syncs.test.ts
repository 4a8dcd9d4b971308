import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it } from "vitest";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { describeWith } from "../support/needs.js";
import { tempFolder } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

// A kill leaves the page cache whole, so only the order of system calls shows what a power cut would leave.
describeWith(["strace"], "under strace", () => {
  it("syncs each thing before the step that relies on it", async () => {
    const site = await TestSite.create([{ ...STATE, email: [] }]);
    const trace = join(tempFolder(), "trace");
    const calls = "fsync,fdatasync,rename,renameat,renameat2,link,linkat,unlink,unlinkat,mkdir,mkdirat";
    await site.serve({ UV_USE_IO_URING: "0" }, [
      "strace",
      "-D",
      "-f",
      "--seccomp-bpf",
      "-y",
      "-s",
      "300",
      "-o",
      trace,
      "-e",
      `trace=${calls}`,
    ]);
    const session = await openSession(site, "mdhs");
    await session.writeFile("inbound/a", accountFile([account()]));
    // This can only follow the upload's acknowledgement, and so marks it in the trace.
    await session.mkdir("inbound/acknowledged");
    await session.end();
    await expect.poll(() => site.log.some(({ msg }) => msg === "delivered")).toBe(true);
    await site.close();

    const COMMIT = /sync\(.*batchdock\.db-wal>/;
    const steps = [
      /fsync\(.*uploads\/sftp-\w+>/,
      /link(at)?\(.*uploads\/sftp-.*inbound\/a"/,
      /fsync\(.*mdhs\/inbound>/,
      /mkdir(at)?\(.*acknowledged/,
      /fsync\(.*claim\.json/,
      /rename(at2?)?\(.*inbound\/a".*payload"/,
      /fsync\(.*claims\/mdhs\/[\w-]+>/,
      /fsync\(.*mdhs\/inbound>/,
      /fsync\(.*vault\/\w\w\/\w+\.0>/,
      /fsync\(.*vault\/\w\w>/,
      COMMIT,
      /unlink(at)?\(.*payload"/,
      /fsync\(.*vault\/\w\w\/\w+\.0>/,
      /fsync\(.*vault\/\w\w>/,
      COMMIT,
      /fsync\(.*outgoing\/\w+>/,
      /fsync\(.*\.transit\/outgoing>/,
      COMMIT,
      /rename(at2?)?\(.*outgoing\/.*outbound\/MSRETA/,
      /fsync\(.*mdhs\/outbound>/,
      COMMIT,
    ];
    const lines = readFileSync(trace, "utf8").split("\n");
    let at = -1;
    for (const step of steps) {
      at = lines.findIndex((line, index) => index > at && step.test(line));
      expect(at, String(step)).toBeGreaterThanOrEqual(0);
    }
  });
});

import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it } from "vitest";
import { SitePaths } from "../../../dist/config/paths.js";
import { PullTurns } from "../../../dist/pipeline/intake/pull/pull-turns.js";
import { markRestored } from "../../../dist/pipeline/outbox/restored.js";
import { serveHere } from "../../support/daemon.js";
import { ON_POSTGRES } from "../../support/databases.js";
import { STATE } from "../../support/ebt-files.js";
import { batchOf, renewal, SUBMITTER } from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { PROFTPD } from "../../support/proftpd.js";
import { tempFile, tempFolder } from "../../support/programs.js";
import {
  goodFile,
  hashesIn,
  inTransit,
  namesOn,
  offer,
  openssh,
  proftpd,
  pullFrom,
  pullingSite,
  pullProblems,
  sha256,
} from "../../support/pull.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { SSHD } from "../../support/sshd.js";
import { addAccounts, bannerOf, ConsoleClient, fieldsOf } from "../../support/web.js";

afterEach(closeSites);

/** Runs the job, which must have no fault, and returns the names that arrived. */
const pull = async (site) =>
  (await site.outputsOf("pull")).flatMap(({ direction, name }) => (direction === "in" ? name : []));

for (const [title, need, serve] of [
  ["OpenSSH", SSHD, openssh],
  ["ProFTPD", PROFTPD, proftpd],
]) {
  describeWith([need], `pulling from ${title}`, () => {
    inFull.it("takes the wanted files oldest first, answers them, and deletes those alone", async () => {
      const server = await serve();
      const site = await pullingSite(server, { folder: "out", after: "delete", match: ["*.txt", "*.part"] });
      const sent = ["z é.txt", "A.TXT"].map((name) => offer(server, `out/${name}`, goodFile()));
      const others = ["out/.hidden.txt", "out/archive/old.txt", "out/b.txt.part", "out/notes.pdf"];
      for (const name of others) offer(server, name, goodFile());

      expect(await pull(site)).toEqual(["z é.txt", "A.TXT"]);
      expect(hashesIn(site)).toEqual(sent.map(sha256));
      expect(site.statuses()).toEqual(["z é.txt processed", "A.TXT processed"]);
      expect(site.list("mdhs", "outbound")).toHaveLength(2);
      expect([namesOn(server), inTransit(site)]).toEqual([others, []]);
      expect(site.query("select event, detail from file_events where file_id = ?", site.arrivals()[1].id)).toEqual(
        expect.arrayContaining([
          { event: "Pulled", detail: "From out/A.TXT on 127.0.0.1" },
          { event: "Removed from the server", detail: "Deleted" },
        ]),
      );
    });

    inFull.it("moves a fetched file to a folder that it makes, and replaces nothing there", async () => {
      const server = await serve();
      const site = await pullingSite(server, { after: "move" });
      const sent = [goodFile(), goodFile()];
      for (const content of sent) {
        offer(server, "daily.txt", content, 1000);
        expect(await pull(site)).toEqual(["daily.txt"]);
      }
      expect(server.files()).toEqual({
        "done/daily.txt": Buffer.from(sent[0]),
        "done/daily.2.txt": Buffer.from(sent[1]),
      });
    });

    it("takes an EDITS folder as one batch once its .EOB is there, and answers with a .COB", async () => {
      const server = await serve();
      const site = await pullingSite(server, { after: "delete" }, SUBMITTER);
      const files = batchOf([renewal()]);
      for (const [name, content] of Object.entries(files)) offer(server, `030220260001/${name}`, content);
      expect(await pull(site)).toEqual([]);

      offer(server, "030220260001.EOB");
      expect(await pull(site)).toEqual(["030220260001"]);
      expect(site.arrivals()).toMatchObject([{ status: "processed", counts: { accepted: 1, rejected: 0 } }]);
      expect(hashesIn(site).sort()).toEqual(Object.values(files).map(sha256).sort());
      expect(site.list("clinic", "Output_From_HRA")).toContain("030220260001.COB");
      expect(readdirSync(server.folder)).toEqual([]);
    });
  });
}

describeWith([SSHD], "files that are left on the server", () => {
  it("are fetched once, also if touched or the server is renamed, and again only with new bytes", async () => {
    const server = await openssh();
    const site = await pullingSite(server);
    const first = offer(server, "daily.txt", goodFile());
    expect(await pull(site)).toEqual(["daily.txt"]);
    site.configure(({ partners: [{ pull }] }) => Object.assign(pull, { host: "localhost", folder: server.folder }));
    offer(server, "daily.txt", first);
    expect(await pull(site)).toEqual([]);

    const second = offer(server, "daily.txt", goodFile());
    expect([await pull(site), await pull(site)]).toEqual([["daily.txt"], []]);
    expect(hashesIn(site)).toEqual([first, second].map(sha256));
    expect(namesOn(server)).toEqual(["daily.txt"]);
  });

  inFull.it("are sent again by a touch if they were rejected", async () => {
    const server = await openssh();
    const site = await pullingSite(server);
    offer(server, "bad.txt", "no header");
    expect([await pull(site), await pull(site)]).toEqual([["bad.txt"], []]);
    offer(server, "bad.txt", "no header");
    expect(await pull(site)).toEqual(["bad.txt"]);
  });

  inFull.it("are told apart by their bytes on a server that keeps no times", async () => {
    const server = await openssh();
    const site = await pullingSite(server);
    for (const content of [goodFile(), goodFile(), "rejected"]) {
      offer(server, "daily.txt", content, 0);
      expect([await pull(site), await pull(site)]).toEqual([["daily.txt"], []]);
    }
  });

  it("are sent again by a new trigger alone if they were rejected", async () => {
    const server = await openssh();
    const site = await pullingSite(server, {}, { ...STATE, trigger: ".EOB" });
    offer(server, "bad.txt", "no header");
    for (let round = 0; round < 2; round++) {
      offer(server, "bad.EOB");
      expect([await pull(site), await pull(site)]).toEqual([["bad.txt"], []]);
    }
    offer(server, "nothing.EOB");
    expect([await pull(site), await pull(site)]).toEqual([["nothing"], []]);
    expect(site.statuses().at(-1)).toBe("nothing rejected");
  });

  inFull.it("are fetched once if two triggers close them", async () => {
    const server = await openssh();
    const site = await pullingSite(server, {}, { ...STATE, trigger: ".done" });
    offer(server, "day/1.txt", goodFile());
    for (const name of ["day/1.done", "day.done"]) offer(server, name);
    expect([await pull(site), await pull(site)]).toEqual([["day/1.txt"], []]);
  });

  it("stay known while the listing is empty, and are forgotten once they have really gone", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { folder: "out" });
    for (const name of ["out/a.txt", "out/b.txt"]) offer(server, name, goodFile());
    await pull(site);
    const [out, away] = ["out", "away"].map((name) => join(server.folder, name));
    renameSync(out, away);
    mkdirSync(out);
    for (let round = 0; round < 2; round++) await pull(site);
    renameSync(away, out);
    expect(await pull(site)).toEqual([]);

    rmSync(join(out, "a.txt"));
    for (let round = 0; round < 2; round++) await pull(site);
    expect(site.query("select name from pulled_files")).toEqual([{ name: "b.txt" }]);
  });

  inFull.it("wait for a trigger, and for a new one once they have been rewritten", async () => {
    const server = await openssh();
    const site = await pullingSite(server, {}, { ...STATE, trigger: ".done" });
    const sent = ["day/1.txt", "day/2.txt", "one.txt"].map((name) => offer(server, name, goodFile()));
    offer(server, "day/3.txt.filepart", "half");
    for (const name of ["day.done", "one.done"]) offer(server, name, "", Date.now() / 1000);
    expect((await site.run("pull")).faults).toEqual([expect.stringContaining("3.txt.filepart still has a temporary")]);
    rmSync(join(server.folder, "day/3.txt.filepart"));
    expect(await pull(site)).toEqual(["day/1.txt", "day/2.txt"]);
    expect(site.list("mdhs", "outbound")).toEqual(expect.arrayContaining(["day.COB", "one.COB"]));

    const again = offer(server, "one.txt", goodFile());
    expect((await site.run("pull")).faults).toEqual([expect.stringContaining("waits for a new trigger")]);
    for (const name of ["day.done", "one.done"]) offer(server, name);
    expect(await pull(site)).toEqual(["one.txt"]);
    expect(hashesIn(site)).toEqual([sent[2], sent[0], sent[1], again].map(sha256));
    expect(pullProblems(site)).toEqual([]);
  });
});

describeWith([SSHD], "a pull", () => {
  it("neither fetches nor deletes what the hub pushes into the same folder", async () => {
    const server = await openssh();
    const push = { ...server.push, folder: server.folder };
    const site = await pullingSite(server, { after: "delete" }, { ...STATE, push });
    offer(server, "accounts.txt", goodFile());
    expect([await pull(site), await pull(site), await pull(site)]).toEqual([["accounts.txt"], [], []]);
    const [answer, ...others] = namesOn(server);
    expect([answer, others]).toEqual([expect.stringMatching(/^MSRETA_/), []]);

    offer(server, answer, goodFile());
    expect(await pull(site)).toEqual([answer]);
  });

  inFull.it("goes on past a file over the limit or with a bad name, which is a problem until it is fixed", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete" }, STATE, { limits: { uploadBytes: 2000 } });
    offer(server, "big 123456789.txt", "x".repeat(2001));
    offer(server, "a\\..\\up\n.txt", goodFile());
    writeFileSync(Buffer.from(`${server.folder}/caf\xe9.txt`, "latin1"), goodFile());
    symlinkSync("nowhere", join(server.folder, "link.txt"));
    offer(server, "good.txt", goodFile());

    expect((await site.run("pull")).faults).toHaveLength(3);
    expect(site.statuses()).toEqual(["good.txt processed"]);
    expect(pullProblems(site)).toContainEqual({
      summary: "big *****6789.txt cannot be fetched from the server of mdhs",
      cause: expect.stringMatching(/limits\.uploadBytes.*out of order/),
      next_step: expect.stringContaining("batchdock run pull"),
    });
    site.configure((config) => delete config.limits);
    await site.run("pull");
    expect([site.statuses().length, pullProblems(site).length]).toEqual([2, 2]);
    site.configure(({ partners: [partner] }) => delete partner.pull);
    await site.run("sweep");
    expect(pullProblems(site)).toEqual([]);
  });

  inFull.it("after a restore fetches what the backup lacks, and tells the operators", async () => {
    const server = await openssh();
    const site = await pullingSite(server);
    offer(server, "before.txt", goodFile());
    await pull(site);
    await site.close();
    const copy = site.copy();
    offer(server, "after.txt", goodFile());
    await pull(site);

    await markRestored(new SitePaths(copy.root));
    expect(await pull(copy)).toEqual(["after.txt"]);
    expect((await copy.mails()).map(({ text }) => text).join()).toContain("mdhs: they are fetched and answered again");
  });

  inFull.it("that removes files is pointed out in a sandbox, and by a restore", async () => {
    const site = await pullingSite(await openssh(), { after: "move" });
    const warning = "This site deletes or moves the files that it pulls from mdhs";
    await site.run("sweep");
    await site.close();
    expect((await site.cli("doctor")).stdout).toContain(warning);
    // PostgreSQL has its own backups.
    if (ON_POSTGRES) return;
    const backup = join(tempFolder(), "backup");
    await site.cli("backup", backup);
    expect((await new TestSite(tempFolder(), site).cli("restore", backup)).stderr).toContain(warning);
  });

  inFull.it("is shown on the partner's page, and is started by the console's button", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "move", everySeconds: 86_400 }, STATE, { web: { port: 0 } });
    await addAccounts(site, ["operator"]);
    offer(server, "first.txt", goodFile());
    await site.serve();
    await expect.poll(() => [site.statuses(), namesOn(server)]).toEqual([["first.txt processed"], ["done/first.txt"]]);
    const operator = new ConsoleClient(site.url);
    await operator.logIn("operator");
    expect((await operator.get("/partners/mdhs")).text).toMatch(
      /Pulled from.*@127\.0\.0\.1:\d+, every 86400 s\. Fetched files are moved to done/,
    );

    offer(server, "second.txt", goodFile());
    const answer = await operator.post("/jobs/pull/run", fieldsOf(await operator.get("/jobs"), "/jobs/pull/run"));
    const page = await operator.get(answer.location);
    expect(bannerOf(page)).toMatch(/^good: Finished /);
    expect(page.text).toContain("second.txt, from mdhs: accepted");
    expect(namesOn(server)).toEqual(["done/first.txt", "done/second.txt"]);
  });

  inFull.it("refuses to move files into the folder that they are in", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "move", moveTo: server.folder });
    offer(server, "a.txt", goodFile());
    expect((await site.run("pull")).faults).toEqual([expect.stringContaining("pull.moveTo is the same folder")]);
    expect(namesOn(server)).toEqual(["a.txt"]);

    site.configure(({ partners: [{ pull }] }) => Object.assign(pull, { moveTo: "./", into: "outbound" }));
    await expect(site.run("pull")).rejects.toThrow(/pull\.into.*inbound[^]*pull\.moveTo|pull\.moveTo[^]*pull\.into/);
  });
});

it("nodes leave a partner to one of them, until that one stops or fails", async () => {
  const daemon = await serveHere(await TestSite.create([STATE], WITHOUT_PGP));
  try {
    const nodes = { a: new PullTurns(), b: new PullTurns() };
    /** Gives each node in `turns` its turn, and returns those that pulled. */
    const pullsIn = async (turns) => {
      let pulled = "";
      for (const node of turns) await nodes[node].take(daemon.hub.db, "mdhs", async () => void (pulled += node));
      return pulled;
    };
    expect([await pullsIn("ab"), await pullsIn("ababab"), await pullsIn("aaa")]).toEqual(["ab", "bbb", "aa"]);
    await expect(nodes.a.take(daemon.hub.db, "mdhs", () => Promise.reject(new Error("down")))).rejects.toThrow("down");
    expect(await pullsIn("bba")).toBe("ba");
  } finally {
    await daemon.stop();
  }
});

inFull.describeWith([PROFTPD], "a daemon", () => {
  it("pulls on its interval from a partner that a reload adds, gives a wrong password a rest, and runs the job", async () => {
    const [server, strict] = [await proftpd(), await proftpd()];
    const password = { file: tempFile("password", "wrong", tempFolder()) };
    const site = await pullingSite(
      strict,
      { password, everySeconds: 1 },
      { ...STATE, id: "locked", clientNumber: "0001" },
    );
    const daemon = await serveHere(site);
    try {
      await expect.poll(() => pullProblems(site)).toHaveLength(1);
      site.configure(({ partners }) => partners.push({ ...STATE, pull: pullFrom(server, { everySeconds: 1 }) }));
      await daemon.reload();
      for (const [index, name] of ["a.txt", "b.txt", "c.txt"].entries()) {
        offer(server, `${name}.part`, goodFile());
        renameSync(join(server.folder, `${name}.part`), join(server.folder, name));
        await expect.poll(() => site.statuses()[index]).toBe(`${name} processed`);
      }
      // Once at the start, and once for the reload.
      expect(strict.connections).toBeLessThanOrEqual(2);

      writeFileSync(password.file, readFileSync(strict.passwordFile));
      await daemon.reload();
      await expect.poll(() => pullProblems(site)).toEqual([]);

      site.configure(({ partners }) => partners.forEach(({ pull }) => (pull.everySeconds = 86_400)));
      await daemon.reload();
      await daemon.hub.puller.idle();
      offer(server, "d.txt", goodFile());
      expect((await site.cli("run", "pull")).status).toBe(0);
      expect(site.statuses().slice(3)).toEqual(["d.txt processed"]);
    } finally {
      await daemon.stop();
    }
  });
});

import { createHash } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { aesBank, AGENCY, requestsCsv } from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, SUBMITTER } from "../support/edits-files.js";
import { LONG_FORM } from "../support/long-form.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

const KILLS = LONG_FORM ? 1000 : 4;
/** So that the hub keeps up, and the kills find it at every stage and not only at the first. */
const MAX_UNANSWERED = 6;

const sha256 = (content) => createHash("sha256").update(content).digest("hex");

/** Each makes its nth upload, says where its effect shows, and knows a whole answer. */
const PARTNERS = {
  mdhs: {
    outbox: "outbound",
    upload: (n) => ({
      name: `b${n}`,
      files: { [`inbound/b${n}`]: benefitFile([benefit({ document: `b${n}` })], { header: { sequence: n + 1 } }) },
    }),
    effects: "select document_id as name from ebt_ledger order by position",
    isWhole: (text) => /^RA[^]*\nRT.*\n$/.test(text),
  },
  ssa: {
    outbox: "results",
    viaTemporaryName: true,
    upload: (n) => ({ name: `r${n}`, files: { [`submissions/r${n}`]: requestsCsv([{ request_id: `r${n}` }]) } }),
    effects: "select request_id as name from e4641_requests order by position",
    isWhole: (text) => text.endsWith("]}\n") && JSON.parse(text).counts.accepted === 1,
  },
  clinic: {
    outbox: "Output_From_HRA",
    upload(n) {
      const name = `03022026${String(n + 1).padStart(4, "0")}`;
      const inFolder = Object.entries(batchOf([renewal()])).map(([file, content]) => [
        `Input_To_HRA/${name}/${file}`,
        content,
      ]);
      return { name, files: Object.fromEntries(inFolder), trigger: `Input_To_HRA/${name}.EOB` };
    },
    effects:
      "select files.name from edits_cases c join edits_batch_files f on f.position = c.batch_file join files on files.id = f.batch_id order by c.position",
    isWhole: (text) => text === "",
  },
};

class Partner {
  sent = [];
  acknowledged = [];
  hashes = new Set();
  fetched = new Set();
  removed = new Set();
  tally = { lost: 0, doubled: 0, partial: 0, reordered: 0 };

  constructor(id) {
    Object.assign(this, { id }, PARTNERS[id]);
  }

  async work(site) {
    const session = await openSession(site, this.id);
    for (;;) {
      const sends = this.acknowledged.length - this.fetched.size < MAX_UNANSWERED;
      if (sends) await this.send(session);
      await this.fetch(session);
      // A session that ends lets its files be taken at once.
      if (sends && this.id !== "clinic") return session.end().then(() => this.work(site));
      await delay(20);
    }
  }

  async send(session) {
    const { name, files, trigger } = this.upload(this.sent.length);
    this.sent.push(name);
    for (const [path, content] of Object.entries(files)) {
      this.hashes.add(sha256(content));
      await session.writeFile(this.viaTemporaryName ? `${path}.part` : path, content);
      if (this.viaTemporaryName) await session.rename(`${path}.part`, path);
    }
    if (trigger) await session.writeFile(trigger, "");
    this.acknowledged.push(name);
  }

  async fetch(session) {
    for (const { filename } of await session.readdir(this.outbox)) {
      if (this.removed.has(filename)) this.tally.doubled++;
      if (!this.isWhole(String(await session.readFile(`${this.outbox}/${filename}`)))) this.tally.partial++;
      this.fetched.add(filename);
      await session.unlink(`${this.outbox}/${filename}`);
      this.removed.add(filename);
    }
  }

  /** An upload that a kill cut off before its acknowledgement may have been applied once, or not at all. */
  judge(site) {
    const { tally } = this;
    const applied = site.query(this.effects).map(({ name }) => name);
    const arrivals = site.query("select id, name from files where direction = 'in' and partner = ?", this.id);
    const parts = site.query(
      "select sha256 from parts join files on files.id = file_id where direction = 'in' and partner = ?",
      this.id,
    );
    tally.lost +=
      this.acknowledged.filter((name) => !applied.includes(name)).length +
      Math.max(0, arrivals.length - this.fetched.size);
    tally.doubled +=
      applied.length - new Set(applied).size + arrivals.length - new Set(arrivals.map(({ name }) => name)).size;
    tally.doubled += Math.max(0, this.fetched.size - arrivals.length);
    tally.partial += parts.filter((part) => !this.hashes.has(part.sha256)).length;
    tally.reordered += applied.filter(
      (name, index) => this.sent.indexOf(name) < this.sent.indexOf(applied[index - 1]),
    ).length;
    return { acknowledged: this.acknowledged.length, applied: applied.length, answers: this.fetched.size, ...tally };
  }
}

it(
  `loses, doubles, cuts and reorders nothing over ${KILLS} kills under continuous uploads`,
  { timeout: 60_000 * KILLS },
  async () => {
    const site = await TestSite.create([
      STATE,
      SUBMITTER,
      AGENCY,
      aesBank(),
      { id: "hra", exchange: "edits", role: "agency" },
    ]);
    const partners = Object.keys(PARTNERS).map((id) => new Partner(id));
    const accounts = accountFile([account()]);
    partners[0].hashes.add(sha256(accounts));
    await site.send("mdhs", "inbound/accounts", accounts);

    const answers = () => partners.reduce((sum, { fetched }) => sum + fetched.size, 0);
    for (const [life, lifeMs] of fc.sample(fc.nat(1500), { seed: 9, numRuns: KILLS, unbiased: true }).entries()) {
      await site.serve();
      const before = answers();
      const working = partners.map((partner) => partner.work(site).catch(() => undefined));
      // Most lives must reach steady work, however slowly the machine starts them. The others die while they recover.
      const isSteady = life % 4 !== 3;
      if (isSteady) await expect.poll(answers, { interval: 10, timeout: 60_000 }).toBeGreaterThan(before + 2);
      await delay(isSteady ? lifeMs / 4 : lifeMs);
      await site.close("SIGKILL");
      // ssh2 leaves some requests unanswered when its connection goes.
      await Promise.race([Promise.all(working), delay(200)]);
    }

    await site.serve();
    expect((await site.cli("run", "sweep")).status).toBe(0);
    const tallies = {};
    for (const partner of partners) {
      await partner.fetch(await openSession(site, partner.id));
      tallies[partner.id] = partner.judge(site);
    }
    if (LONG_FORM) console.log(JSON.stringify(tallies, undefined, 2));
    for (const tally of Object.values(tallies)) {
      expect(tally).toMatchObject({ lost: 0, doubled: 0, partial: 0, reordered: 0 });
      expect(tally.acknowledged).toBeGreaterThan(KILLS / 4);
    }
    expect(site.query("select * from files where status not in ('processed', 'delivered')")).toEqual([]);
    expect(site.list("hra", "applications")).toHaveLength(2 * tallies.clinic.applied);
    const sequences = [...partners[0].fetched]
      .filter((name) => name.startsWith("MSRETB"))
      .map((name) => Number(name.slice(-10, -4)));
    expect(sequences.sort((a, b) => a - b)).toEqual(
      Array.from({ length: tallies.mdhs.applied }, (_, index) => index + 1),
    );
  },
);

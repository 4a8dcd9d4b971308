import { expect, it } from "vitest";
import { checkServers } from "../../dist/operations/server-checks.js";
import { Site } from "../../dist/site/site.js";
import { STATE } from "../support/ebt-files.js";
import { describeWith } from "../support/needs.js";
import { PROFTPD } from "../support/proftpd.js";
import { goodFile, offer, proftpd, pullingSite } from "../support/pull.js";
import { TestSite, WITHOUT_PGP } from "../support/site.js";

async function testPartner({ root }) {
  const site = await Site.load(root);
  const checks = await checkServers(site, site.partner(STATE.id));
  return checks.map(({ result, subject, detail }) => `${result} | ${subject} | ${detail}`);
}

describeWith([PROFTPD], "partner test", () => {
  it("shows what a pull would fetch and skip, and neither reads nor changes the partner's files", async () => {
    const server = await proftpd();
    const site = await pullingSite(server, { match: "*.txt*" });
    offer(server, "old.txt", goodFile());
    await site.run("pull");
    offer(server, "z.txt", "1");
    offer(server, "a.txt", "123");
    for (const name of ["b.txt.part", "notes.doc", "done/kept.txt"]) offer(server, name, "x");
    const [before, logged] = [server.files(), server.log().length];
    // Reading would fail, and the server would log it.
    server.configure(["<Limit READ WRITE>", "DenyAll", "</Limit>"]);

    const lines = await testPartner(site);
    expect(lines.filter((line) => !line.startsWith("ok"))).toEqual([]);
    expect(lines).toContain("ok | Pull folder . | Would fetch z.txt (1 byte), a.txt (3 bytes)");
    for (const skipped of [/old\.txt: .*fetched/, /b\.txt\.part: .*temporary/, /notes\.doc: .*match/])
      expect(lines).toContainEqual(expect.stringMatching(skipped));
    expect(lines.at(-1)).toBe("ok | Not checked | Whether the files are whole, and can be read.");
    expect(server.files()).toEqual(before);
    expect(server.log().slice(logged)).not.toContain("blocked");

    server.configure([]);
    site.configure((config) => Object.assign(config.partners[0].pull, { after: "move", moveTo: "notes.doc" }));
    expect(await testPartner(site)).toContainEqual(
      expect.stringMatching(/^problem \| Move to notes.doc \| It is not a/),
    );
    site.configure((config) => (config.partners[0].pull.folder = "nowhere"));
    const { status, stdout } = await site.cli("partner", "test", STATE.id);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/PROBLEM +Pull folder nowhere .*no such file/)]);
    expect(stdout).not.toContain("correct horse");
  });

  it("points to push.rename where the server allows no rename, and then passes", async () => {
    const server = await proftpd({ more: ["<Limit RNFR RNTO>", "DenyAll", "</Limit>"] });
    const site = await TestSite.create([{ ...STATE, push: server.settings }], WITHOUT_PGP);
    expect((await testPartner(site)).at(-1)).toMatch(/^problem .* would not rename .* set push\.rename: false\.$/);
    site.configure((config) => (config.partners[0].push.rename = false));
    expect((await testPartner(site)).at(-1)).toBe("ok | Folder . | An empty test file was uploaded and deleted.");
    expect(server.files()).toEqual({});
  });
});

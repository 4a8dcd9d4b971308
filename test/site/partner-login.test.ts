import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { getsPersonalData } from "../../dist/exchanges/index.js";
import { examine } from "../../dist/operations/doctor.js";
import { checkLogin } from "../../dist/operations/login-checks.js";
import { addPartner } from "../../dist/site/partners/add-partner.js";
import { Site } from "../../dist/site/site.js";
import { serveHere } from "../support/daemon.js";
import { STATE } from "../support/ebt-files.js";
import { tempFile } from "../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { addAccounts, ConsoleClient } from "../support/web.js";

let site;
beforeAll(async () => (site = await TestSite.create([{ ...STATE, loginName: "old" }], WITHOUT_PGP)));
afterAll(closeSites);

const configText = () => readFileSync(join(site.root, "batchdock.yaml"), "utf8");
const add = (id, request) => addPartner(site.root, { id, exchange: "ebt", sshKeyFiles: [], ...request });
const serverOf = (setting) => `${setting}={ host: 127.0.0.1, user: hub, hostKey: "${site.sshKey.public.trim()}" }`;

it("copies a password into the site, and points out a short one without showing it", async () => {
  const options = ["--password-file", tempFile("password", "\uFEFFs3cret\r\n \r\n"), "--set", "folderNames.inbound=up"];
  const result = await site.cli("partner", "add", "acme", "--exchange", "ebt", ...options);
  expect(result).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("inbound as /up, outbound"),
    stderr: expect.stringContaining("fewer than 12 characters"),
  });
  const copy = join(site.root, "keys/partners/acme.password");
  expect([readFileSync(copy, "utf8"), statSync(copy).mode & 0o777]).toEqual(["s3cret\n", 0o600]);
  expect(result.stdout + result.stderr + configText()).not.toContain("s3cret");
});

it("takes 0 in --set as the first item of a list, and as a key where any key will do", async () => {
  const set = ["layout=example-benefit-match", "steps.route.by.0=sex", "steps.route.to.0=a", "steps.route.to.1=b"];
  set.push("routes.0.match.0=*.txt", "routes.0.steps.route.by=sex", "routes.0.steps.route.to.0=c", serverOf("push"));
  expect((await add("numbered", { exchange: "feed", set })).settings).toMatchObject({
    steps: { route: { by: ["sex"], to: { 0: "a", 1: "b" } } },
    routes: [{ match: ["*.txt"], steps: { route: { to: { 0: "c" } } } }],
  });
});

it("takes braces in --set as text where a pattern or a template belongs, and elsewhere as a group", async () => {
  const set = ["routes.0.match={a.txt,b.txt}", "routes.0.folder={date:yyyy}", "routes.0.layout=example-benefit-match"];
  set.push("routes.0.steps={merge}", serverOf("push"));
  expect((await add("braced", { exchange: "feed", set })).settings.routes).toMatchObject([
    { match: "{a.txt,b.txt}", folder: "{date:yyyy}", steps: { merge: "" } },
  ]);
});

it("points out a space at the end of a password", async () => {
  const partner = await add("spaced", { passwordFile: tempFile("password", "a long enough password \n") });
  expect(checkLogin(await Site.load(site.root), partner)).toEqual({ warning: expect.stringContaining("a space") });
});

it("needs no log-in for a partner with its own server, and doctor warns if its outputs cannot reach it", async () => {
  await add("pushed", { set: [serverOf("push")] });
  await add("pulled", { set: [serverOf("pull")] });
  const feed = (id, ...set) => add(id, { exchange: "feed", set: [serverOf("pull"), ...set] });
  await feed("acknowledged");
  await feed("receives", "acknowledge=false");
  await feed("merged", "acknowledge=false", "layout=example-benefit-match", "steps.merge={}");
  await feed("silent", "acknowledge=false", "deliverTo=receives");
  const loaded = await Site.load(site.root);
  const warnsOfKey = (id) => getsPersonalData(loaded.partner(id), loaded.config);
  expect(["acknowledged", "silent"].map(warnsOfKey)).toEqual([true, false]);
  expect((await examine(site.root)).filter(({ subject }) => subject.startsWith("Outputs"))).toMatchObject(
    ["pulled", "acknowledged", "receives", "merged"].map((id) => ({ subject: `Outputs of ${id}`, result: "warning" })),
  );
});

it("shows a partner its old names in the console, and that it has a password, but not which", async () => {
  const password = { file: tempFile("password", "s3cret") };
  const old = { loginName: "ACME_PROD", startFolder: "/prod", folderNames: { inbound: "/prod/in" }, password };
  const served = await TestSite.create([{ ...STATE, ...old }], { ...WITHOUT_PGP, web: { port: 0 } });
  await addAccounts(served, ["mdhs"]);
  await served.close();
  const daemon = await serveHere(served);
  onTestFinished(() => daemon.stop());
  const client = new ConsoleClient(`http://127.0.0.1:${daemon.web.port}`);
  await client.logIn("mdhs");
  const text = (await client.get("/partners/mdhs")).text.replace(/(<[^>]*>)+/g, " ");
  for (const fact of ["User name ACME_PROD", "Password Set", "Starts in /prod", "Sends to /prod/in"])
    expect(text).toContain(fact);
  for (const secret of ["s3cret", password.file]) expect(text).not.toContain(secret);
});

it("numbers the items of a list", async () => {
  const set = ["password.env=ONLY_THE_DAEMON_HAS_IT", "email.0=a@partner.example", "email.1=b@partner.example"];
  const other = await TestSite.create([], WITHOUT_PGP);
  const { email } = await addPartner(other.root, { id: "x", exchange: "ebt", sshKeyFiles: [], set });
  expect(email).toEqual(["a@partner.example", "b@partner.example"]);
});

it.each([
  ["no way to exchange files", { password: null }],
  ["The password is empty", { password: "\n" }],
  ["several lines", { password: "user\npassword\n" }],
  ["not text in UTF-8", { password: Buffer.from("pä", "latin1") }],
  ["There is no file", { set: ["password.file=missing"] }],
  ["Keep a secret out of this file", { set: ["password=s3cret"] }],
  ["requireBoth needs both", { set: ["requireBoth=true"] }],
  ["mdhs has this log-in name", { set: ["loginName=old"] }],
  ["Another partner has this as its id", { set: ["loginName=mdhs"] }],
  ["mdhs has this as its log-in name", { id: "old" }],
  ["goes in loginName", { id: "ACME_PROD" }],
  ["The hub's folders are inbound, outbound", { set: ["folderNames.upload=/in"] }],
  ["no .. in it", { set: ["folderNames.inbound=../in"] }],
  ["/in or /outbound", { set: ["folderNames.inbound=in", "startFolder=/inbound"] }],
  ["a path of its own", { exchange: "edits", set: ["submitterId=1111", "folderNames.Archive=Output_From_HRA"] }],
  ["The next is email.1", { set: ["email.0=a@partner.example", "email.2=b@partner.example"] }],
])("refuses with %j, and leaves nothing behind", async (message, { id = "x", password = "s3cret", ...request }) => {
  const before = configText();
  const passwordFile = password === null ? undefined : tempFile("password", password);
  await expect(add(id, { passwordFile, ...request })).rejects.toThrow(message);
  expect([configText(), existsSync(join(site.root, `keys/partners/${id}.password`))]).toEqual([before, false]);
});

import { readFileSync } from "node:fs";
import { get } from "node:https";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { STATE } from "../../support/ebt-files.js";
import { describeWith, PYTHON } from "../../support/needs.js";
import { batchdock, filesBelow, succeed, tempFolder } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";
import { addAccounts, api, PASSWORD, ConsoleClient } from "../../support/web.js";

let site;
let addresses = 0;

/** Each comes through the trusted proxy from an address of its own. */
const visitor = (address = `192.0.2.${++addresses}`) =>
  new ConsoleClient(site.url, { "x-forwarded-for": address, "x-forwarded-proto": "https" });

beforeAll(async () => {
  site = await TestSite.create([STATE], { web: { port: 0, trustedProxies: ["127.0.0.1"], failedLogins: 3 } });
  await addAccounts(site, ["operator", "auditor", "mdhs"]);
  await site.serve();
});
afterAll(closeSites);

it("makes a new user change the one-time password, keeps no password, and ends the sessions of one who is removed", async () => {
  const password = /: (\S+)\n$/.exec((await site.cli("user", "add", "new", "--partner", "mdhs")).stdout)[1];
  const user = visitor();
  expect((await user.logIn("New ", { password })).headers.get("set-cookie")).toMatch(/HttpOnly; Secure; SameSite=Lax/);
  expect([(await user.get("/files")).location, (await user.get("/api/v1/files")).status]).toEqual([
    "/account?next=%2Ffiles",
    403,
  ]);
  const refused = await user.post("/account/password", { current: password, wanted: "short", again: "short" });
  expect((await user.get(refused.location)).text).toContain("Choose another password, of at least 12 characters.");
  await user.post("/account/password", { current: password, wanted: PASSWORD, again: PASSWORD });
  expect([(await user.get("/files")).status, (await visitor().logIn("new", { password })).status]).toEqual([200, 401]);
  const secrets = [password, PASSWORD, user.cookies.get("batchdock_session"), site.tokens.operator];
  expect(filesBelow(site.root).filter(([, content]) => secrets.some((secret) => content.includes(secret)))).toEqual([]);

  expect(JSON.parse((await site.cli("user", "list", "--json")).stdout)).toContainEqual(
    expect.objectContaining({ name: "new", role: "partner", partner: "mdhs", totp: false }),
  );
  await site.cli("user", "remove", "new");
  expect((await user.get("/files")).location).toBe("/login?next=%2Ffiles");
});

it("prints a token once, and refuses it once it has expired or is removed", async () => {
  site.tokens.script = (await site.cli("token", "add", "script", "--role", "auditor", "--days", "1")).stdout.trim();
  expect((await api(site, "script", "files")).status).toBe(200);
  site.execute("update tokens set expires_at = '2020' where name = 'script'");
  await site.cli("token", "remove", "mdhs");
  expect([(await api(site, "script", "files")).status, (await api(site, "mdhs", "files")).status]).toEqual([401, 401]);
  expect((await site.cli("token", "add", "x", "--role", "partner")).stderr).toContain("needs --partner");
});

describeWith([PYTHON], "a second factor", () => {
  // RFC 6238, in another language's standard library.
  const script =
    "import base64,hmac,struct,sys,time;d=hmac.digest(base64.b32decode(sys.argv[1]),struct.pack('>Q',int(time.time())//30+int(sys.argv[2])),'sha1');o=d[19]&15;print('%06d'%((struct.unpack('>I',d[o:o+4])[0]&0x7fffffff)%10**6),end='')";
  const codeOf = async (secret, ahead = 0) => (await succeed(PYTHON, ["-c", script, secret, String(ahead)])).stdout;

  it("is required once it is set by the command, and each code works once", async () => {
    const { stdout } = await batchdock(
      ["user", "add", "careful", "--role", "operator", "--totp", "--password-file", "-", "--site", site.root],
      { input: `${PASSWORD}\n` },
    );
    const code = await codeOf(/secret=(\w+)/.exec(stdout)[1]);
    const statuses = [];
    for (const form of [{}, { code }, { code }]) statuses.push((await visitor().logIn("careful", form)).status);
    expect(statuses).toEqual([401, 303, 401]);
  });

  it("can be set up by the user", async () => {
    const user = visitor();
    await user.logIn("mdhs");
    const secret = /name="secret" value="(\w+)"/.exec((await user.get("/account")).text)[1];
    expect((await user.post("/account/totp", { secret, code: await codeOf(secret), current: PASSWORD })).status).toBe(
      303,
    );
    expect([
      (await visitor().logIn("mdhs")).status,
      (await visitor().logIn("mdhs", { code: await codeOf(secret, 1) })).status,
    ]).toEqual([401, 303]);
  });
});

it.each(["seen_at", "expires_at"])("ends a session whose %s has passed", async (column) => {
  const user = visitor();
  await user.logIn("auditor");
  expect((await user.get("/")).status).toBe(200);
  site.execute(`update sessions set ${column} = '${new Date(Date.now() - 31 * 60_000).toISOString()}'`);
  expect((await user.get("/")).location).toBe("/login");
});

it("turns away an address that keeps failing, even with the right password, and no other address", async () => {
  const guesses = await Promise.all(
    Array.from({ length: 5 }, () => visitor("198.51.100.1").logIn("operator", { password: "guess" })),
  );
  expect(guesses.map(({ status }) => status).sort()).toEqual([401, 401, 401, 429, 429]);
  expect([
    (await visitor("198.51.100.1").logIn("operator")).status,
    (await visitor().logIn("operator")).status,
  ]).toEqual([429, 303]);
});

it("leads on only within the console, sends a strict content policy, and takes no password over plain HTTP from afar", async () => {
  const locations = [];
  for (const next of ["/files?q=a", "//elsewhere.example", "/\\elsewhere.example"])
    locations.push((await visitor().logIn("operator", { next })).location);
  expect(locations).toEqual(["/files?q=a", "/", "/"]);
  expect((await visitor().get("/login")).headers.get("content-security-policy")).toMatch(
    /^default-src 'none'; style-src 'self'; img-src 'self';/,
  );
  expect((await new ConsoleClient(site.url, { "x-forwarded-for": "192.0.2.200" }).logIn("operator")).text).toContain(
    "Log in over HTTPS",
  );
});

describeWith(["openssl"], "TLS", () => {
  it("is needed beyond loopback, and serves with the configured certificate", async () => {
    await expect(TestSite.create([], { web: { host: "0.0.0.0" } })).rejects.toThrow("passwords need TLS. Set web.tls");
    const [key, certificate] = ["key.pem", "certificate.pem"].map((name) => join(tempFolder(), name));
    const subject = ["-subj", "/CN=hub", "-addext", "subjectAltName=IP:127.0.0.1"];
    await succeed("openssl", [
      "req",
      "-x509",
      "-newkey",
      "ec",
      "-pkeyopt",
      "ec_paramgen_curve:P-256",
      "-nodes",
      ...subject,
      "-keyout",
      key,
      "-out",
      certificate,
    ]);
    const secured = await (await TestSite.create([], { web: { port: 0, tls: { key, certificate } } })).serve();
    const { headers } = await new Promise((done) =>
      get(`${secured.url.replace("http", "https")}/login`, { ca: readFileSync(certificate) }, done),
    );
    expect([headers["strict-transport-security"], headers["set-cookie"][0]]).toEqual([
      "max-age=31536000",
      expect.stringContaining("Secure"),
    ]);
  });
});

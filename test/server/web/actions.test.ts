import { TOTP } from "otpauth";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ON_POSTGRES } from "../../support/databases.js";
import { aesBank, AGENCY, requestsCsv } from "../../support/e4641-files.js";
import { PartnerServer, STATUS } from "../../support/partner-server.js";
import { pushingSite } from "../../support/push-site.js";
import { inFull } from "../../support/short-form.js";
import { closeSites } from "../../support/site.js";
import { act, addAccounts, api, bannerOf, ConsoleClient, fieldsOf, PASSWORD } from "../../support/web.js";

let server, site, output, rejected, operator, otherUrl;

const audited = (action) => site.query("select id from audit where action = ?", action).length;

/** Posts one form twice at once, and then again. On PostgreSQL the second goes to another node. */
async function clickThrice(client, path, fields) {
  const twin = Object.assign(new ConsoleClient(otherUrl), { cookies: client.cookies });
  const answers = await Promise.all([client.post(path, fields), twin.post(path, fields)]);
  answers.push(await client.post(path, fields));
  expect(answers.map(({ status, location }) => [status, location])).toEqual(Array(3).fill([303, answers[0].location]));
  return client.get(answers[0].location);
}

const press = async (page, path) => clickThrice(operator, path, fieldsOf(await operator.get(page), path));

beforeAll(async () => {
  server = await new PartnerServer().start();
  ({ site, output } = await pushingSite(server.push, { web: { port: 0 } }));
  site.configure((config) => config.partners.push({ ...AGENCY, id: "agency" }, aesBank()));
  rejected = await site.send("ssa", "inbound/bad.txt", "nothing of use\n");
  await site.send("agency", "submissions/a.csv", requestsCsv([{ request_id: "1" }]));
  await addAccounts(site, ["operator", "auditor"]);
  const passwordHash = site.query("select password_hash from users")[0].password_hash;
  await act(site, "add-user", { name: "new", role: "auditor", passwordHash, isOneTime: true });
  await site.serve();
  otherUrl = ON_POSTGRES ? (await site.node().serve()).url : site.url;
  operator = new ConsoleClient(site.url);
  await operator.logIn("operator");
});
afterAll(() => closeSites().then(() => server.stop()));

describe("an action that is clicked again", () => {
  it("pushes a resent file once, and shows its banner once", async () => {
    const page = await press(`/files/${output.id}`, `/files/${output.id}/resend`);
    expect(bannerOf(page)).toBe("good: Delivered to state again.");
    expect([audited("resend"), server.requests.filter(({ step }) => step === "rename").length]).toEqual([1, 1]);
    expect(bannerOf(await operator.get(`/files/${output.id}`))).toBeUndefined();
  });

  it("replays once, and says that the file was rejected again", async () => {
    const page = await press(`/files/${rejected.id}`, `/files/${rejected.id}/replay`);
    expect(bannerOf(page)).toBe("bad: Replayed, but the file was rejected. Nothing was applied.");
    expect(site.query("select replays from files where id = ?", rejected.id)).toEqual([{ replays: 1 }]);
  });

  it("runs a job once, and links to what it made", async () => {
    const page = await press("/jobs", "/jobs/e4641-requests/run");
    const made = site.query("select id from files where cause = 'e4641-requests'");
    expect(bannerOf(page)).toContain(`e4641-requests has run, and made ${made.length} files.`);
    for (const { id } of made) expect(page.text).toContain(`href="/files/${id}"`);
    expect(audited("run")).toBe(1);
  });

  it("gives an API client its first answer, and refuses its key for another request", async () => {
    const options = { method: "POST", headers: { "idempotency-key": "one" } };
    const replay = () => api(site, "operator", `files/${rejected.id}/replay`, options);
    const before = audited("replay");
    const [first, second] = await Promise.all([replay(), replay()]);
    expect([first.status, second, audited("replay")]).toEqual([200, first, before + 1]);
    expect((await api(site, "operator", `files/${output.id}/resend`, options)).status).toBe(422);
  });

  it("is not repeated if the hub died before it stored its answer", async () => {
    const path = `/files/${output.id}/resend`;
    const fields = fieldsOf(await operator.get(`/files/${output.id}`), path);
    await operator.post(path, fields);
    const before = audited("resend");
    site.execute("delete from web_answers");
    await operator.post(path, fields);
    expect(audited("resend")).toBe(before);
  });
});

describe("while a push fails", () => {
  it("shows a resend and a sweep as failed, with the cause", async () => {
    server.behave = ({ step }) => (step === "open" ? { status: STATUS.denied } : undefined);
    const resent = await press(`/files/${output.id}`, `/files/${output.id}/resend`);
    expect(bannerOf(resent)).toMatch(/^bad: Not delivered to state, and the hub will keep trying. The cause: \w/);
    expect(bannerOf(await press("/jobs", "/jobs/sweep/run"))).toMatch(
      /^bad: Finished 0 of 1 file. Delivering to \S+state failed/,
    );
  });

  inFull.it("does not blame another job for it, and says that nothing was due", async () => {
    expect(bannerOf(await press("/jobs", "/jobs/edits-logs/run"))).toBe("plain: Nothing was due for edits-logs.");
    const [job, sweep] = await Promise.all([site.cli("run", "edits-logs"), site.cli("run", "sweep")]);
    expect([job.status, sweep.status]).toEqual([0, 2]);
  });

  it("cancels once, and shows a refusal as one", async () => {
    const path = `/files/${output.id}/cancel`;
    expect(bannerOf(await press(`/files/${output.id}`, path))).toMatch(/^good: Cancelled /);
    expect(bannerOf(await operator.get((await operator.post(path)).location))).toMatch(/^bad: \w+ is cancelled\./);
    expect(audited("cancel")).toBe(1);
  });
});

describe("logging in", () => {
  it("keeps a new user's link through a mistake and a double click at the password change", async () => {
    const [user, link] = [new ConsoleClient(site.url), `/files/${rejected.id}`];
    const form = fieldsOf(await user.get((await user.get(link)).location), "/login");
    const loggedIn = await user.post("/login", { ...form, name: "new", password: PASSWORD });
    const [path, wanted] = ["/account/password", "another long password"];
    let page = await user.get((await user.get(loggedIn.location)).location);
    page = await user.get(
      (await user.post(path, { ...fieldsOf(page, path), current: "x", wanted, again: wanted })).location,
    );
    expect(bannerOf(page)).toBe("bad: The current password is wrong.");
    page = await clickThrice(user, path, { ...fieldsOf(page, path), current: PASSWORD, wanted, again: wanted });
    expect([bannerOf(page), page.text]).toEqual([
      expect.stringMatching(/^good: Your password is changed/),
      expect.stringContaining("<h1>bad.txt</h1>"),
    ]);
  });

  it("keeps a second factor's secret through a reload, and takes a double click with a code as one log-in", async () => {
    const user = new ConsoleClient(site.url);
    await user.logIn("auditor");
    const { secret } = fieldsOf(await user.get("/account"), "/account/totp");
    const reloaded = fieldsOf(await user.get("/account"), "/account/totp");
    const codeIn = (seconds) => new TOTP({ secret }).generate({ timestamp: Date.now() + seconds * 1000 });
    const page = await clickThrice(user, "/account/totp", { ...reloaded, code: codeIn(0), current: PASSWORD });
    expect(bannerOf(page)).toMatch(/^good: Your second factor is on/);

    const [later, before] = [new ConsoleClient(site.url), audited("login")];
    const given = { name: "auditor", password: PASSWORD, code: codeIn(30) };
    const form = { ...fieldsOf(await later.get("/login"), "/login"), ...given };
    expect([(await clickThrice(later, "/login", form)).status, audited("login")]).toEqual([200, before + 1]);

    await later.post("/logout");
    await later.post("/login", form);
    expect((await later.get("/")).location).toBe("/login");
    expect((await later.logIn("auditor", given)).status).toBe(401);
  });

  it.each([
    ["/files/1?code=A", "/login?next=%2Ffiles%2F1%3Fcode%3DA"],
    ["//elsewhere.example/", "/login"],
  ])("leads back to %s only within the console, after a form from an ended session", async (from, location) => {
    const user = new ConsoleClient(site.url, { referer: site.url + from });
    expect((await user.post(`/files/${output.id}/resend`)).location).toBe(location);
    expect(bannerOf(await user.get(location))).toMatch(/^bad: Your session had ended, so nothing was done/);
  });
});

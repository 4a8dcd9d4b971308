import { afterEach, beforeAll, expect, it, onTestFinished } from "vitest";
import { newCertificate } from "../../support/certificates.js";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { describeWith } from "../../support/needs.js";
import { tempFile } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";
import { listenForMail } from "../../support/smtp.js";

afterEach(closeSites);

async function siteWithServer(options, smtp = { tls: "none" }) {
  const server = await listenForMail(options);
  onTestFinished(server.close);
  const mail = {
    from: "hub@hub.example",
    operators: ["ops@hub.example"],
    smtp: { host: "127.0.0.1", port: server.port, ...smtp },
  };
  return { server, site: await TestSite.create([STATE], { mail }) };
}

const sendAccounts = (site, name = "a.txt") => site.send("mdhs", `inbound/${name}`, accountFile([account()]));
const refusal = (responseCode) => Object.assign(new Error("no"), { responseCode });

it("writes .eml files where no server is named, and keeps a file's name out of the headers' structure", async () => {
  const site = await TestSite.create([STATE]);
  const { outputs } = await sendAccounts(site, "a\r\nBcc: thief@evil.example");
  const mails = await site.mails();
  expect(mails.map(({ subject }) => subject).sort()).toEqual([
    "File processed: a\\u000d\\u000aBcc: thief@evil.example",
    `File ready: ${outputs[0].name}`,
  ]);
  expect(mails.map(({ to, headers }) => [to, headers.has("bcc")])).toEqual(
    Array(2).fill(["mdhs@partner.example", false]),
  );
});

describeWith(["openssl"], "over TLS", () => {
  let tls, caFile;

  beforeAll(async () => {
    const { key, cert, certFile } = await newCertificate("127.0.0.1", { altName: "IP:127.0.0.1" });
    [tls, caFile] = [{ key, cert }, certFile];
  });

  it.each(["starttls", "implicit"])("logs in with %s, and a password from a file", async (mode) => {
    const onAuth = ({ username, password }, _session, done) =>
      password === "s3cret" ? done(null, { user: username }) : done(refusal(535));
    const settings = { tls: mode, caFile, user: "hub", password: { file: tempFile("password", "s3cret\n") } };
    const { site, server } = await siteWithServer(
      { ...tls, secure: mode === "implicit", authOptional: false, onAuth },
      settings,
    );
    await sendAccounts(site);
    expect(server.mails).toMatchObject(Array(2).fill({ secure: true, user: "hub", to: ["mdhs@partner.example"] }));
  });

  it.each([
    ["whose certificate is not trusted", () => tls],
    ["that offers no TLS", () => ({ disabledCommands: ["STARTTLS"] })],
  ])("sends nothing to a server %s, and keeps the mail", async (_, options) => {
    const { site, server } = await siteWithServer(options(), {});
    expect((await sendAccounts(site)).outputs[0].status).toBe("delivered");
    expect([server.mails.length, site.query("select * from outbox").length]).toEqual([0, 2]);
  });
});

it("tries again after a passing refusal, under the same Message-ID", async () => {
  const ids = [];
  const onData = async (stream, _session, done) => {
    ids.push(/^Message-ID: (.*)$/im.exec(Buffer.concat(await stream.toArray()).toString())[1]);
    done(ids.length === 1 ? refusal(451) : null);
  };
  const { site } = await siteWithServer({ onData });
  await sendAccounts(site);
  await expect.poll(() => site.query("select * from outbox")).toEqual([]);
  expect([ids.length, ids[1] === ids[0], ids[2] === ids[0]]).toEqual([3, true, false]);
});

it("keeps a mail that is refused for good, and tells the operators", async () => {
  const onRcptTo = ({ address }, _session, done) => done(address.startsWith("mdhs") ? refusal(550) : null);
  const { site, server } = await siteWithServer({ onRcptTo });
  await sendAccounts(site);
  await expect
    .poll(() => server.mails.map(({ subject }) => subject))
    .toEqual(Array(2).fill("batchdock: a mail was refused"));
  expect(await site.mails()).toHaveLength(2);
});

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ConfigText } from "../../dist/config/config-text.js";
import { parseConfig } from "../../dist/site/parse-config.js";
import { partnerShape, siteShape } from "../../dist/config/schema.js";
import { exchanges } from "../../dist/exchanges/index.js";

const parse = (text) => parseConfig(new ConfigText(text));
const withPartner = (...lines) => `version: 1\npartners:\n  - id: a\n${lines.map((line) => `    ${line}\n`).join("")}`;

it("has the default limits, and listens on loopback", () => {
  const { limits, sftp } = parse("version: 1");
  expect(sftp.host).toBe("127.0.0.1");
  expect(limits).toEqual({
    uploadBytes: 2 ** 31,
    deliveredCopyBytes: 2 ** 26,
    plaintextBytes: 2 ** 31,
    archiveFiles: 10_000,
    xmlBytes: 64 * 2 ** 20,
    xmlDepth: 32,
    recordBytes: 65_536,
    batchBytes: 500_000_000,
    mailboxBytes: 10 * 2 ** 30,
    mailboxEntries: 100_000,
    sessionsPerPartner: 32,
    openFilesPerSession: 256,
    loginSeconds: 30,
    idleUploadSeconds: 300,
    failedLogins: 20,
    failedLoginSeconds: 600,
  });
});

it("keeps an identifier's leading zeros, and takes a list's only item without the list", () => {
  const partner = parse(withPartner("exchange: edits", "submitterId: 0123", "email: a@b.example")).partners.get("a");
  expect(partner).toMatchObject({
    role: "submitter",
    settings: { submitterId: "0123" },
    email: ["a@b.example"],
    allowFrom: ["127.0.0.0/8", "::1"],
  });
});

describe("messages", () => {
  it.each([
    [
      withPartner("exchange: ebt", "allowFrom:", "  - 10.0.0/8"),
      'batchdock.yaml:6  partners[0].allowFrom[0] is "10.0.0/8". Use an address or a range such as 192.0.2.0/24.',
    ],
    [
      withPartner("exchange: ebt", "alowFrom: ::1"),
      "batchdock.yaml:5  partners[0].alowFrom is not a setting. The settings here are id,",
    ],
    [withPartner("exchange: ebt", "role: bank"), 'batchdock.yaml:5  partners[0].role is "bank". Use state'],
    [withPartner("exchange: edits"), "batchdock.yaml:3  partners[0].submitterId is missing."],
    [
      withPartner("exchange: e4641"),
      "batchdock.yaml:3  partners[0].pgpKey is missing. An e4641 institution must have pgpKey or aesKey",
    ],
    [withPartner("exchange: ebt", "requireSignature: true"), "batchdock.yaml:5  partners[0].requireSignature"],
    [
      `${withPartner("exchange: ebt")}  - { id: a, exchange: ebt }`,
      'batchdock.yaml:5  partners[1].id is "a". Another partner has this id.',
    ],
    ["version: 1\npartners: [{ id: ../x, exchange: ebt }]", 'batchdock.yaml:2  partners[0].id is "../x".'],
    ["version: 1\nsftp:\n  port: 70000", 'batchdock.yaml:3  sftp.port is "70000". Use a whole number from 0 to 65535.'],
    ["version: 1\nlimits: { uploadBytes: lots }", 'batchdock.yaml:2  limits.uploadBytes is "lots". Use a size such as'],
    ["version: 1\njobs:\n  edits-logs: { zone: Eastern }", 'batchdock.yaml:3  jobs.edits-logs.zone is "Eastern".'],
    ["version: 2", 'batchdock.yaml:1  version is "2". This batchdock reads version 1.'],
    ["version: 1\nsftp:\n\tport: 22", "batchdock.yaml:3  This is not YAML:"],
    ["", "batchdock.yaml:1  version is missing."],
  ])("names the line of %j", (text, message) => expect(() => parse(text)).toThrow(message));

  it("reports every faulty line at once", () => {
    expect(() => parse(`${withPartner("exchange: ebt", "strict: perhaps")}logLevel: loud`)).toThrow(
      /^batchdock.yaml:5 .*\nbatchdock.yaml:6 .*$/,
    );
  });

  it("refuses a secret in the file, without repeating it", () => {
    expect(() => parse("version: 1\nmail:\n  smtp: { host: h, user: u, password: hunter2 }")).toThrow(
      "batchdock.yaml:3  mail.smtp.password is not valid. Keep a secret out of this file: use { file: PATH } or { env: NAME }.",
    );
  });
});

it("has an example that is valid and shows every setting", () => {
  const example = readFileSync("config/batchdock.example.yaml", "utf8");
  expect(parse(example).limits).toEqual(parse("version: 1").limits);
  const shapes = [
    siteShape,
    partnerShape,
    ...exchanges.flatMap(({ settings, roles }) => [settings, ...roles.map((role) => role.settings)]),
  ];
  expect(
    shapes.flatMap(Object.keys).filter((name) => !example.includes(` ${name}:`) && !example.includes(`\n${name}:`)),
  ).toEqual([]);
});

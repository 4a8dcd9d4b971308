// Seeded. `npm run fuzz` runs many more cases, under a seed of its own that a failure prints.
import { readdirSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { decryptAesCrypt, encryptAesCrypt } from "../../src/crypto/aes-crypt.js";
import { formats } from "../../src/exchanges/index.js";
import { offlineOptions } from "../../src/offline/input.js";
import { Layout } from "../../src/records/layout.js";
import { normalise } from "../../src/sftp/locations.js";
import { bufferSource, readAll } from "../../src/system/bytes.js";
import { Refusal, UserError } from "../../src/system/errors.js";
import { readPackageFile } from "../../src/system/package-files.js";
import { requestsCsv } from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile } from "../support/ebt-files.js";
import { batchOf, renewal } from "../support/edits-files.js";

const isLong = import.meta.env.MODE === "long";
if (isLong) vi.setConfig({ testTimeout: 3_600_000 });
const runs = (numRuns) =>
  isLong ? { numRuns: numRuns * 100, timeout: 60_000 } : { numRuns, seed: 6, timeout: 60_000 };

const TELLING = [
  "\0",
  "\n",
  "\r",
  "\r\n",
  "\x1a",
  '"',
  ",",
  "-",
  " ",
  "9".repeat(20),
  "\xef\xbb\xbf",
  "\xff\xfe",
  "\xc3",
  "\x85",
  "{",
  ": ",
  "[",
  "*a",
  "0",
];
const insertion = fc.oneof(
  fc.constantFrom(...TELLING).map((text) => Buffer.from(text, "latin1")),
  fc.uint8Array({ maxLength: 8 }).map((bytes) => Buffer.from(bytes)),
);

/** Up to four places are cut, overwritten or added to. */
const damaged = (clean) =>
  fc
    .array(fc.tuple(fc.noBias(fc.nat(clean.length)), fc.constantFrom(0, 0, 1, 2, 30, 1e6, "over"), insertion), {
      minLength: 1,
      maxLength: 4,
    })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, cut, added]) =>
          Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + (cut === "over" ? added.length : cut))]),
        Buffer.from(clean),
      ),
    );

function refusedCleanly(error) {
  if (!(error instanceof Refusal || error instanceof UserError)) throw error;
}

const batch = batchOf([renewal(), renewal()]);
const batchName = Object.keys(batch).find((name) => name.endsWith(".txt"));
const SAMPLES = {
  "ebt-account": accountFile([account(), account({ caseNumber: "2" })]),
  "ebt-benefit": benefitFile([benefit(), benefit()]),
  "edits-batch": batch[batchName],
  "e4641-submission": requestsCsv([{}, { request_id: "2", address: '1 "A", St' }]),
};

describe.each(Object.keys(SAMPLES))("a damaged %s file", (name) => {
  const format = formats.find((candidate) => candidate.name === name);
  const inputOf = (bytes) => ({ name: batchName, isFolder: false, files: [bufferSource(batchName, bytes)] });

  it("gets a verdict whose counts add up, or a refusal", () =>
    fc.assert(
      fc.asyncProperty(damaged(SAMPLES[name]), async (bytes) => {
        await format.check(inputOf(bytes), offlineOptions()).then(({ verdict, counts, findings }) => {
          expect(counts.accepted + counts.rejected).toBe(counts.records);
          expect(findings.some(({ severity }) => severity === "error")).toBe(verdict !== "accepted");
        }, refusedCleanly);
        const convert = async () => {
          for await (const rows of (await format.convert?.(inputOf(bytes), { ...offlineOptions(), to: "jsonl" }))
            ?.rows ?? [])
            JSON.stringify(rows);
        };
        await convert().catch(refusedCleanly);
      }),
      runs(200),
    ));
});

it("loads a damaged layout or says what is wrong with it", () => {
  const layouts = readdirSync("schemas/layouts")
    .filter((name) => name.endsWith(".yaml"))
    .map((name) => damaged(readPackageFile(`schemas/layouts/${name}`)));
  fc.assert(
    fc.property(fc.oneof(...layouts), (bytes) => {
      try {
        Layout.parse(bytes.toString());
      } catch (error) {
        refusedCleanly(error);
      }
    }),
    runs(150),
  );
});

it("gives an AES Crypt file's own plaintext, or a refusal", async () => {
  const plaintext = Buffer.from("forty-eight bytes, which are three whole blocks.");
  const clean = await readAll(encryptAesCrypt([plaintext], "key", 2));
  await fc.assert(
    fc.asyncProperty(damaged(clean), (bytes) =>
      readAll(decryptAesCrypt([bytes], "key")).then((opened) => {
        // The format leaves the length of the last block outside its integrity check.
        expect([plaintext.subarray(0, opened.length).equals(opened), opened.length > 32]).toEqual([true, true]);
      }, refusedCleanly),
    ),
    runs(60),
  );
});

it("keeps any path of a client inside its mailbox", () =>
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.constantFrom("..", ".", "", "/", "inbound"), fc.string({ unit: "binary" }))),
      (parts) => {
        const path = normalise(parts.join("/"));
        expect([path[0], path.split("/").includes("..")]).toEqual(["/", false]);
      },
    ),
    runs(500),
  ));

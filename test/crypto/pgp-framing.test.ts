import { randomBytes } from "node:crypto";
import fc from "fast-check";
import * as openpgp from "openpgp";
import { expect, it } from "vitest";
import { inLongParts } from "../../dist/crypto/pgp-framing.js";
import { readAll } from "../../dist/system/bytes.js";
import { chunksOf } from "../../dist/system/collections.js";

const RUNS = { seed: 9580, numRuns: 60 };
const NOISE = randomBytes(1 << 21);
const MARKERS = [[], [0xa8, 3], [0xa9, 0, 3], [0xaa, 0, 0, 0, 3], [0xca, 3]].map((header) =>
  Buffer.concat([Buffer.from(header), Buffer.from(header.length > 0 ? "PGP" : "")]),
);

function lengthOf(bytes, isLong) {
  if (isLong || bytes > 8383) return [255, 0, bytes >> 16, (bytes >> 8) & 255, bytes & 255];
  return bytes < 192 ? [bytes] : [((bytes - 192) >> 8) + 192, (bytes - 192) & 255];
}

/** An encrypted data packet in parts of any length, behind a marker packet in any form. */
const framed = fc
  .record({
    marker: fc.constantFrom(...MARKERS),
    powers: fc.array(fc.oneof(fc.nat(15), fc.constantFrom(17, 18, 19)), { maxLength: 3 }),
    last: fc.constantFrom(0, 1, 191, 192, 8383, 8384, 1 << 17, 1 << 18, 300_000),
    isLong: fc.boolean(),
  })
  .filter(({ powers, last }) => last > 1 || powers.some((power) => power > 0))
  .map(({ marker, powers, last, isLong }) => {
    const parts = [...powers.map((power) => [[224 + power], 2 ** power]), [lengthOf(last, isLong), last]];
    const body = Buffer.concat([Buffer.from([1]), NOISE]);
    let end = 0;
    const pieces = parts.flatMap(([header, bytes]) => [Buffer.from(header), body.subarray(end, (end += bytes))]);
    return { opening: marker.length + 1, message: Buffer.concat([marker, Buffer.from([0xd2]), ...pieces]) };
  });

const packetsIn = async (binaryMessage) => Buffer.from((await openpgp.readMessage({ binaryMessage })).write());

it("gives openpgp the same packets, however they were framed and read", () =>
  fc.assert(
    fc.asyncProperty(framed, fc.integer({ min: 1000, max: 70_000 }), async ({ message }, size) => {
      const reframed = await readAll(inLongParts(chunksOf(message, size)));
      expect((await packetsIn(reframed)).equals(await packetsIn(message))).toBe(true);
    }),
    RUNS,
  ));

it("never makes a whole packet of one that is cut off", () =>
  fc.assert(
    fc.asyncProperty(framed, fc.oneof(fc.nat(8), fc.nat()), async ({ message, opening }, missing) => {
      const cut = message.subarray(0, message.length - 1 - (missing % (message.length - opening - 1)));
      await expect(readAll(inLongParts([cut])).then(packetsIn)).rejects.toThrow();
    }),
    RUNS,
  ));

it("gives no empty chunk, wherever the input is split", async () => {
  const message = Buffer.concat([Buffer.from([0xca, 0, 0xd2, ...lengthOf(300_000)]), NOISE.subarray(0, 300_000)]);
  for (let split = 1; split < 12; split++) {
    const chunks = [];
    for await (const chunk of inLongParts([message.subarray(0, split), message.subarray(split)])) chunks.push(chunk);
    expect([Buffer.concat(chunks).equals(message), chunks.every(({ length }) => length > 0)]).toEqual([true, true]);
  }
});

it("joins GnuPG's parts, and hands over what follows the packet", async () => {
  const part = Buffer.concat([Buffer.from([224 + 13]), NOISE.subarray(0, 8192)]);
  const message = [Buffer.from([0xd2]), ...Array(33).fill(part), Buffer.from("\x01zAFTER")];
  let rest;
  const reframed = await readAll(inLongParts(message, async (bytes) => void (rest = await readAll(bytes))));
  expect([...reframed.subarray(0, 2)]).toEqual([0xd2, 224 + 18]);
  expect([...reframed.subarray(2 + (1 << 18), 7 + (1 << 18))]).toEqual(lengthOf(8193, true));
  expect([reframed.subarray(-1), rest].map(String)).toEqual(["z", "AFTER"]);
});

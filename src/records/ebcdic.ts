// Code page 037, which iconv-lite lacks. It holds the characters of Latin-1 in another order.
const TO_LATIN1 = Buffer.from(
  "000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f" +
    "80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a" +
    "20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293bac" +
    "2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22" +
    "d8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4" +
    "b57e737475767778797aa1bfd0dddeae5ea3a5b7a9a7b6bcbdbe5b5dafa8b4d7" +
    "7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff" +
    "5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f",
  "hex",
);
const FROM_LATIN1 = TO_LATIN1.map((_, latin1) => TO_LATIN1.indexOf(latin1));

export function fromEbcdic(bytes: Buffer): Buffer {
  return translate(bytes, TO_LATIN1);
}

export function toEbcdic(latin1: Buffer): Buffer {
  return translate(latin1, FROM_LATIN1);
}

/** True where the bytes are mostly capitals, digits and blanks in EBCDIC. In ASCII those bytes are accents and "@". */
export function looksLikeEbcdic(head: Buffer): boolean {
  const sample = fromEbcdic(head.subarray(0, 64)).toString("latin1");
  return sample.length > 0 && sample.replace(/[^A-Z0-9 ]/g, "").length > sample.length * 0.8;
}

function translate(bytes: Buffer, table: Uint8Array): Buffer {
  const translated = Buffer.allocUnsafe(bytes.length);
  for (let index = 0; index < bytes.length; index++) translated[index] = table[bytes[index] ?? 0] ?? 0;
  return translated;
}

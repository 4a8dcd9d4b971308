import { createHash } from "node:crypto";
import { inflateRawSync } from "node:zlib";
import { detectEncryption } from "../../dist/crypto/detect.js";
import { Site } from "../../dist/site/site.js";
import { bufferSource } from "../../dist/system/bytes.js";
import { decrypted } from "./e4641-files.js";
import { filesBelow } from "./programs.js";

/** Tests that compare two runs set the clock to this minute of an hour, so that times from it can be recognized. */
export const MINUTE = "37";

/** Deriving a key is slow by design, and each comparison reads the files of the previous one again. */
const decryptedBefore = new Map();

async function plainText(name, content) {
  const text = content.toString("latin1");
  if (!(await detectEncryption(bufferSource(name, content)))) return text;
  if (!decryptedBefore.has(text)) decryptedBefore.set(text, await decrypted(content));
  return decryptedBefore.get(text);
}

/** Encryption is random, and so is the length of what PGP compresses. A stamp and a trigger have a file's inode. */
function unrepeatable(table, row) {
  if (table === "parts" && row.position < 0) return { size: undefined };
  // An output that a kill has delayed is encrypted by the next command, at that command's time.
  if (table === "key_uses") return { used_at: undefined };
  if (table !== "files") return {};
  const isSet = (column) => [column, row[column] !== null];
  return {
    position: undefined,
    archive_position: undefined,
    ...Object.fromEntries(["delivered_bytes", "delivered_sha256", "stamp", "open_trigger"].map(isSet)),
  };
}

/**
 * All that a site holds and has sent, decrypted, as text. Positions replace random ids, and seconds are masked, so
 * two sites that did the same work have the same state.
 */
export async function stateOf(site, pushed = {}) {
  const { keyring } = await Site.load(site.root);
  // Different partners' files may interleave in any way.
  const places =
    "select id, partner || direction || row_number() over (partition by partner, direction order by position) as place from files";
  const positions = new Map(site.query(places).map(({ id, place }) => [id, place]));
  const blur = (text) =>
    text
      .replace(/SHA-256 [0-9a-f]{64}/g, "SHA-256")
      .replace(/[0-9a-f]{16}/g, (id) => (positions.has(id) ? `#${positions.get(id)}` : id))
      .replace(new RegExp(`(1\\d:?${MINUTE}):?[0-5]\\d(\\.?\\d{3}(?![0-9]))?`, "g"), "$1");
  const openedIn = (table) => (_key, value) => {
    if (value?.type !== "Buffer") return value;
    const plain = keyring.unseal(Buffer.from(value.data));
    // These are compressed, which would hide their seconds from the blur.
    return table === "ebt_prepared_records" ? inflateRawSync(Buffer.from(plain, "base64")).toString() : plain;
  };

  const state = {};
  // The audit trail records configurations and backups, a job counts its empty runs too, and a hash would carry the seconds.
  // The record of owners has hashes of random keys, and real times.
  for (const name of site
    .tables()
    .filter((table) => !["audit", "site", "kysely_migration", "leases", "partner_owners"].includes(table))) {
    const rows = site
      .query(`select * from ${name}`)
      .filter((row) => name !== "counters" || !["audit", "job-runs"].includes(row.name))
      // A log-in's time is stored in the background, so a kill may lose it.
      .filter((row) => name !== "key_uses" || row.purpose !== "login")
      .filter((row) => name !== "milestones" || row.step !== "login");
    state[name] = rows
      .map((row) => blur(JSON.stringify({ ...row, sha256: undefined, ...unrepeatable(name, row) }, openedIn(name))))
      .sort();
  }
  const asText = async ([name, content]) => {
    const text = await plainText(name, content);
    return `${blur(name)} ${text.includes("\0") ? createHash("sha256").update(text).digest("hex") : blur(text)}`;
  };
  state.mailboxes = (await Promise.all(filesBelow(site.mailbox()).map(asText))).sort();
  state.pushed = (await Promise.all(Object.entries(pushed).map(asText))).sort();
  state.vault = filesBelow(`${site.root}/data/vault`)
    .map(([name]) => blur(name.slice(3)))
    .sort();
  state.mail = (await site.mails()).map(({ to, subject, text }) => blur(`${to} ${subject} ${text}`)).sort();
  return state;
}

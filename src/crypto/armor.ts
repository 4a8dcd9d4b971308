// PGP's armor (RFC 9580, section 6), including the changes that mail programs, editors, PowerShell and mainframes make.
// openpgp's own reader accepts only clean text, and silently drops whatever follows the first message.
import { fromEbcdic, toEbcdic } from "../records/ebcdic.js";
import { ByteReader, type Bytes } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import { beginsWithPgpPacket } from "./pgp-packets.js";

/** How far into a file armor is looked for. Every unencrypted file pays for the search. */
export const ARMOR_SEARCH_BYTES = 1 << 20;

const BEGIN = "-----BEGIN PGP ";
const BEGIN_MESSAGE = `${BEGIN}MESSAGE-----`;
const END_MESSAGE = "-----END PGP MESSAGE-----";
const BEGIN_IN_EBCDIC = toEbcdic(Buffer.from(BEGIN));
const BEGIN_IN_UTF16 = Buffer.from(BEGIN, "utf16le").subarray(0, -1);

/** A mainframe's fixed-length records have no line ends, only the blanks that fill them. */
const BEGIN_LINE = /-----BEGIN PGP ([A-Z ]{1,20})-----(?=[ \t]*(?:[\r\n]|$)| {2})/g;
const HEADERS = /^(?:[\s>]*[\w-]+:[^\r\n]*)*[\s>]*/;
const HEADERS_IN_RECORDS = /^(?: *[\w-]+:(?: ?[^ ])*)* */;
const BLANK_LINE = /\n[ \t\r>]*\n/;
const BODY_OR_END = /^[ \t>]*([A-Za-z0-9+/]{48}|-----END )/m;
const MAX_HEADER_CHARS = 1 << 14;

/** Anything but blanks, byte-order marks, the ">" of quoted mail and DOS's end of file. */
// eslint-disable-next-line no-control-regex
const VISIBLE = /[^\s>\x1a\xef\xbb\xbf\xfe\xff]/;
/** A PDF, an XML document or a binary file, any of which may carry armor as part of its content. */
const DOCUMENT = /^[\s\xef\xbb\xbf\xfe\xff]*(%PDF-|<\?xml|<(?!html)[\w:]+(\s*>|\s+[^\s<>=]+\s*=))/i;
// eslint-disable-next-line no-control-regex
const BINARY = /[\x01-\x08\x0e-\x19]/;
const OPEN_QUOTED_FIELD = /(^|[,;|\t\r\n])"([^"]|"")*$/;

export interface Armor {
  /** As its first line names it, such as MESSAGE or PUBLIC KEY BLOCK. */
  kind: string;
  isAfterText: boolean;
}

interface FoundArmor extends Armor {
  /** Where its base64 begins. */
  bodyAt: number;
}

/** Returns a function that decodes a file's chunks to text in which the armor is ASCII. */
function decoderFor(head: Buffer): (chunk: Buffer) => string {
  // 0x85 is EBCDIC's own line end. Armor in UTF-16 of either order is ASCII with zero bytes between.
  return !head.includes(BEGIN) && head.includes(BEGIN_IN_EBCDIC)
    ? (chunk) => fromEbcdic(chunk).toString("latin1").replaceAll("\x85", "\n").replaceAll("\0", "")
    : (chunk) => chunk.toString("latin1").replaceAll("\0", "");
}

/** The armor that a file consists of, perhaps with text around it. A data file that only quotes some has none. */
export function findArmor(head: Buffer): FoundArmor | undefined {
  const isUtf16 = head.includes(BEGIN_IN_UTF16);
  if (!isUtf16 && !head.includes(BEGIN) && !head.includes(BEGIN_IN_EBCDIC)) return undefined;
  const text = decoderFor(head)(head);
  // A tag or a quote that holds armor is closed after it. Otherwise it is only how a line of text begins.
  const endsWithArmor = head.length < ARMOR_SEARCH_BYTES && !VISIBLE.test(text.split(END_MESSAGE).at(-1) ?? "");
  if (!endsWithArmor && DOCUMENT.test(text)) return undefined;
  const textAt = text.search(VISIBLE);
  let first: FoundArmor | undefined;
  for (const { 0: line, 1: kind = "", index } of text.matchAll(BEGIN_LINE)) {
    const following = text.slice(index + line.length, index + line.length + MAX_HEADER_CHARS);
    const headers = headersOf(following);
    const armor = { kind, isAfterText: textAt < index, bodyAt: index + line.length + headers.length };
    if (!armor.isAfterText) first = armor;
    const isMessage =
      kind === "MESSAGE"
        ? !armor.isAfterText || beginsWithPgpPacket(leadingBytes(following.slice(headers.length)))
        : kind === "SIGNED MESSAGE" && (!armor.isAfterText || headers.includes("Hash:"));
    if (!isMessage) continue;
    const before = text.slice(0, index);
    const isContent = (!isUtf16 && BINARY.test(before)) || (!endsWithArmor && endsInQuotedField(before));
    return isContent ? undefined : armor;
  }
  return first;
}

function endsInQuotedField(text: string): boolean {
  return text.split('"').length % 2 === 0 && OPEN_QUOTED_FIELD.test(text.slice(-MAX_HEADER_CHARS));
}

/** Everything before the blank line is headers. If that line is missing or doubled, headers are found by their colons. */
function headersOf(following: string): string {
  if (!/^[ \t]*[\r\n]/.test(following)) return HEADERS_IN_RECORDS.exec(following)?.[0] ?? "";
  const beforeBlank = following.slice(0, Math.max(following.search(BLANK_LINE), 0));
  const certain = BODY_OR_END.test(beforeBlank) ? "" : beforeBlank;
  return certain + (HEADERS.exec(following.slice(certain.length))?.[0] ?? "");
}

function leadingBytes(body: string): Buffer {
  return Buffer.from(/^[A-Za-z0-9+/]{16}/.exec(body)?.[0] ?? "", "base64");
}

/** Yields the binary form of the one message in a file. `onTextOutside` is called if there is text before or after it. */
export async function* withoutArmor(file: Bytes, onTextOutside: () => void): AsyncGenerator<Buffer> {
  const input = new ByteReader(file);
  try {
    const head = await input.take(ARMOR_SEARCH_BYTES);
    const [armor, decode] = [findArmor(head), decoderFor(head)];
    if (!armor) throw new Refusal("CANNOT_DECRYPT", "The file holds no armored PGP message.");
    const bodyAt = armor.bodyAt;
    async function* texts(): AsyncGenerator<string> {
      yield decode(head).slice(bodyAt);
      for await (const chunk of input.rest()) yield decode(chunk);
    }

    const tail = new Tail();
    let [digits, isInBody] = ["", true];
    for await (const text of texts()) {
      // The checksum begins with "=", and is ignored as RFC 9580 asks. The integrity packet detects damage.
      const end = isInBody ? text.search(/[=-]/) : 0;
      if (isInBody) {
        digits += (end < 0 ? text : text.slice(0, end)).replace(/[^A-Za-z0-9+/]+/g, "");
        const whole = end < 0 ? digits.length - (digits.length % 4) : digits.length;
        yield Buffer.from(digits.slice(0, whole), "base64");
        digits = digits.slice(whole);
      }
      if (end >= 0) tail.read(text.slice(end));
      isInBody = end < 0;
    }
    tail.check();
    if (armor.isAfterText || tail.hasText) onTextOutside();
  } finally {
    await input.close();
  }
}

/** All that follows a message's base64. */
class Tail {
  hasText = false;
  private hasEnded = false;
  private messages = 1;
  /** The last characters read, in case a line is split between two chunks. */
  private carried = "";
  private afterEnd = "";

  read(next: string): void {
    const text = this.carried + next;
    this.messages += text.split(BEGIN_MESSAGE).length - 1;
    this.carried = text.slice(1 - BEGIN_MESSAGE.length);
    if (!this.hasEnded && !text.includes(END_MESSAGE)) return;
    const outside = this.hasEnded ? next : text.slice(text.indexOf(END_MESSAGE) + END_MESSAGE.length);
    this.hasEnded = true;
    this.hasText ||= VISIBLE.test(outside);
    if (this.afterEnd.length < 16) this.afterEnd = (this.afterEnd + outside).trimStart().slice(0, 16);
  }

  check(): void {
    const count = this.messages + Number(beginsWithPgpPacket(Buffer.from(this.afterEnd, "latin1")));
    if (count > 1)
      throw new Refusal("CANNOT_DECRYPT", `The file holds ${count} PGP messages. Send each as a file of its own.`);
    if (!this.hasEnded)
      throw new Refusal("CANNOT_DECRYPT", "The PGP message is cut off or damaged (its END line is missing).");
  }
}

/** The binary form of each armored key block in a small file. GnuPG disables a revocation by putting a colon before it. */
export function keyBlocksIn(content: Buffer): Buffer[] {
  const text = decoderFor(content)(content);
  const blocks = text.matchAll(/(?<!:)-----BEGIN PGP (?:PUBLIC|PRIVATE|SECRET) KEY BLOCK-----/g);
  return [...blocks].map(({ 0: line, index }) => {
    const following = text.slice(index + line.length);
    const [body = ""] = following.slice(headersOf(following).length).split(/[=-]/, 1);
    return Buffer.from(body.replace(/[^A-Za-z0-9+/]+/g, ""), "base64");
  });
}

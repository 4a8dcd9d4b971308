const utf16 = (text) => Buffer.from(text.replaceAll("\n", "\r\n"), "utf16le");

/** The ways in which editors and shells save a text. */
export const SAVED_AS = {
  "UTF-8 with a mark": (text) => Buffer.from(`\uFEFF${text}`),
  "UTF-16LE with a mark": (text) => utf16(`\uFEFF${text}`),
  "UTF-16BE with a mark": (text) => utf16(`\uFEFF${text}`).swap16(),
  "UTF-16LE": utf16,
  "UTF-16BE": (text) => utf16(text).swap16(),
  "CRLF ends": (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "CR ends": (text) => Buffer.from(text.replaceAll("\n", "\r")),
};

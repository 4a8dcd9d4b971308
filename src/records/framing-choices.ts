export const LINE_END_NAMES = ["lf", "crlf", "none"] as const;
export const ENCODING_NAMES = ["ascii", "ebcdic"] as const;

// Neither database changes the case of a letter beyond ASCII: SQLite cannot, and PostgreSQL's columns are collated "C".
// So LIKE accepts any character in such a letter's place, and a slower pattern then names its forms, as in [éÉ]. A GLOB
// and a regular expression write those alike.
import { sql, type Expression, type QueryExecutorProvider, type SqlBool } from "kysely";
import { isPostgres } from "./locks.js";

/** Whether a column holds `text`, in any case. An accent may be a separate character, as macOS writes it in names. */
export function containsText(db: QueryExecutorProvider, column: string, text: string): Expression<SqlBool> {
  const forms = new Set([text.normalize("NFC"), text.normalize("NFD")]);
  const tests = [...forms].map((form) => containsForm(db, sql.ref(column), form));
  return sql`(${sql.join(tests, sql` or `)})`;
}

function containsForm(db: QueryExecutorProvider, column: Expression<unknown>, text: string): Expression<SqlBool> {
  const loose = text
    .replace(/[!%_]/g, "!$&")
    .replace(/\P{ASCII}/gu, "_")
    .toLowerCase();
  const like = sql<SqlBool>`lower(${column}) like ${`%${loose}%`} escape '!'`;
  if (!/\P{ASCII}/u.test(text)) return like;
  return isPostgres(db)
    ? sql`${like} and ${column} ~ ${patternOf(text.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&"))}`
    : sql`${like} and ${column} glob ${`*${patternOf(text.replace(/[*?[]/g, "[$&]"))}*`}`;
}

/** `containsText`, for text that is not in the database. */
export function textMatcher(text: string): (subject: string) => boolean {
  const folded = (given: string): string => given.normalize("NFC").toUpperCase();
  const wanted = folded(text);
  return (subject) => folded(subject).includes(wanted);
}

function patternOf(escaped: string): string {
  return escaped.replace(/\p{Cased}/gu, (letter) => {
    const upper = letter.toUpperCase();
    // A sigma has another form at the end of a word. A form of two letters, as ß has, cannot stand in brackets.
    const forms = [letter, upper, upper.toLowerCase(), ...(upper === "Σ" ? ["ς"] : [])];
    return `[${[...new Set(forms)].filter((form) => /^.$/u.test(form)).join("")}]`;
  });
}

// Neither database changes the case of a letter beyond ASCII: SQLite cannot, and PostgreSQL's columns are collated "C".
// So the pattern names each letter's forms, as in [éÉ], which a GLOB and a regular expression write alike.
import { sql, type Expression, type QueryExecutorProvider, type SqlBool } from "kysely";
import { isPostgres } from "./locks.js";

/** Whether a column holds `text`, in any case. An accent may be a separate character, as macOS writes it in names. */
export function containsText(db: QueryExecutorProvider, column: string, text: string): Expression<SqlBool> {
  const tests = [...new Set([text.normalize("NFC"), text.normalize("NFD")])].map((form) =>
    isPostgres(db)
      ? sql`${sql.ref(column)} ~ ${patternOf(form.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&"))}`
      : sql`${sql.ref(column)} glob ${`*${patternOf(form.replace(/[*?[]/g, "[$&]"))}*`}`,
  );
  return sql`(${sql.join(tests, sql` or `)})`;
}

/** The same test, for text that is not in the database. */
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

import type { Partner } from "../../config/schema.js";
import { ENCRYPTION_SUFFIX } from "../../contract/mailbox-names.js";
import type { Finding } from "../../records/findings.js";
import type { Db } from "../../store/tables.js";
import { Refusal } from "../../system/errors.js";
import type { Arrival } from "../../contract/exchange.js";
import { findRoute, type Route } from "./routes.js";
import { tablesOf } from "./tables.js";

/** Most feeds have no sequence number, so a duplicate has the same name and content. A new name may be intentional. */
export async function refuseDuplicate(
  db: Db,
  { partner, name }: Arrival,
  sha256: string,
  { inAnyWrapping = false } = {},
): Promise<void> {
  const comparable = (one: string): string => (inAnyWrapping ? one.replace(ENCRYPTION_SUFFIX, "") : one);
  const twin = (await withContent(db, partner, sha256)).find((file) => comparable(file.name) === comparable(name));
  if (!twin) return;
  const advice = "Nothing was applied again. If it is meant, send it under another name.";
  throw new Refusal("DUPLICATE_FILE", `The file ${twin.file_id} had the same name and content. ${advice}`);
}

/** The same content may rightly be sent once for each route. */
export async function sameContent(
  db: Db,
  { partner }: Arrival,
  route: Route,
  sha256: string,
): Promise<Finding | undefined> {
  const earlier = await withContent(db, partner, sha256);
  const twin = earlier.find(({ name }) => (findRoute(partner, { name }) ?? route) === route);
  return (
    twin && {
      severity: "warning",
      code: "SAME_CONTENT",
      message: `The file ${twin.file_id} had the same content under another name. This one was applied too.`,
    }
  );
}

function withContent(db: Db, { id }: Partner, sha256: string): Promise<{ file_id: string; name: string }[]> {
  return tablesOf(db)
    .selectFrom("feed_contents")
    .select(["file_id", "name"])
    .where((eb) => eb.and({ partner: id, sha256 }))
    .orderBy("file_id")
    .execute();
}

export async function noteContent(db: Db, { id, partner, name }: Arrival, sha256: string): Promise<void> {
  await tablesOf(db).insertInto("feed_contents").values({ partner: partner.id, sha256, file_id: id, name }).execute();
}

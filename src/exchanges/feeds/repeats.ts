import { createHash } from "node:crypto";
import type { Finding } from "../../records/findings.js";
import type { Db } from "../../store/tables.js";
import type { Source } from "../../system/bytes.js";
import { Refusal } from "../../system/errors.js";
import type { Arrival } from "../../contract/exchange.js";
import { tablesOf } from "./tables.js";

export async function contentHash(source: Source): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of source.read()) hash.update(chunk);
  return hash.digest("hex");
}

/** Most feeds have no sequence number, so a duplicate has the same name and content. A new name may be intentional. */
export async function checkRepeat(db: Db, { partner, name }: Arrival, sha256: string): Promise<Finding[]> {
  const earlier = tablesOf(db)
    .selectFrom("feed_contents")
    .select("file_id")
    .where((eb) => eb.and({ partner: partner.id, sha256 }))
    .orderBy("file_id")
    .limit(1);
  const twin = await earlier.where("name", "=", name).executeTakeFirst();
  if (twin) {
    const advice = "Nothing was applied again. If it is meant, send it under another name.";
    throw new Refusal("DUPLICATE_FILE", `The file ${twin.file_id} had the same name and content. ${advice}`);
  }
  return (await earlier.execute()).map(({ file_id }) => ({
    severity: "warning",
    code: "SAME_CONTENT",
    message: `The file ${file_id} had the same content under another name. This one was applied too.`,
  }));
}

export async function noteContent(db: Db, { id, partner, name }: Arrival, sha256: string): Promise<void> {
  await tablesOf(db).insertInto("feed_contents").values({ partner: partner.id, sha256, file_id: id, name }).execute();
}

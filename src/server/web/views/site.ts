import type { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { roleOf } from "../../../exchanges/index.js";
import { toDbTime } from "../../../system/clock.js";
import { jobs } from "../../../site/jobs.js";
import { cutoffAfter, scheduleOf } from "../../../contract/job-times.js";
import { pageOf, partsOfCursor, type Page } from "../../../contract/reader.js";
import { notFound, type RequestContext } from "../request-context.js";
import type { jobSchema, partnerSchema } from "./schemas.js";

export type ShownJob = z.infer<typeof jobSchema>;
export type ShownPartner = z.infer<typeof partnerSchema>;

/** In the order they are due. */
export async function jobsOf({ db, config }: RequestContext): Promise<ShownJob[]> {
  const rows = await db.selectFrom("jobs").selectAll().execute();
  const shown = jobs.flatMap((job) => {
    const lastCutoff = rows.find(({ name }) => name === job.name)?.last_cutoff;
    if (!lastCutoff) return [];
    const { at, days, zone } = scheduleOf(job, config);
    return [
      {
        name: job.name,
        schedule: `${at.join(" and ")} ${zone}, ${days}`,
        lastCutoff,
        nextAt: toDbTime(cutoffAfter(job, config, lastCutoff)),
      },
    ];
  });
  return shown.sort((a, b) => a.nextAt.localeCompare(b.nextAt));
}

export function visiblePartner({ config, partner: own }: RequestContext, id: string): Partner {
  const partner = config.partners.get(id);
  if (!partner || (own && own.id !== id)) throw notFound();
  return partner;
}

export function listPartners(
  { config, partner }: RequestContext,
  { cursor, limit, q = "" }: { cursor?: string; limit: number; q?: string },
): Page<ShownPartner> {
  const [after = ""] = cursor ? partsOfCursor(cursor, /^after\.(.+)$/) : [];
  const wanted = (partner ? [partner] : [...config.partners.values()]).filter(
    ({ id }) => id > after && id.includes(q.toLowerCase()),
  );
  return pageOf(
    wanted.sort((a, b) => (a.id < b.id ? -1 : 1)),
    limit,
    ({ id }) => `after.${id}`,
    shownPartner,
  );
}

export function shownPartner(partner: Partner): ShownPartner {
  const { id, exchange, role, allowFrom, email, push, pull, suspended } = partner;
  const { folders } = roleOf(partner);
  return {
    id,
    exchange,
    role,
    sendsTo: folders.filter(({ inbox }) => inbox).map(({ name }) => name),
    fetchesFrom: folders.filter(({ inbox }) => !inbox).map(({ name }) => name),
    trigger: folders.find(({ inbox }) => inbox?.batchTrigger)?.inbox?.batchTrigger ?? partner.trigger ?? null,
    encryption: partner.pgpKey ? "pgp" : partner.aesKey ? "aes" : "none",
    push: push ? `${push.user}@${push.host}:${push.port}` : null,
    pull: pull ? `${pull.user}@${pull.host}:${pull.port}` : null,
    allowFrom,
    email,
    suspended,
  };
}

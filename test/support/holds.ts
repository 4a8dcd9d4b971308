import { randomBytes } from "node:crypto";

const asActor = (site, name, input, actor) => site.run({ id: randomBytes(8).toString("hex"), name, input, actor });

/** Approves a held file, and processes whatever that frees. Returns the file. */
export async function release(site, id, { actor = "user:ana", reason = undefined } = {}) {
  await asActor(site, "release", { id, reason }, actor);
  await site.run("sweep");
  return site.file(id);
}

export async function refuse(site, id, { actor = "user:ana", reason = "The job ran twice" } = {}) {
  await asActor(site, "refuse", { id, reason }, actor);
  return site.file(id);
}

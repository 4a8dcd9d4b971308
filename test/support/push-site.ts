import { onTestFinished } from "vitest";
import { randomId } from "../../dist/system/durable.js";
import { MATCH, matchFile, person } from "./match-files.js";
import { PartnerServer } from "./partner-server.js";
import { TestSite, WITHOUT_PGP } from "./site.js";

export const SENDER = { id: "ssa", exchange: "feed", layout: MATCH, deliverTo: "state", allowRepeats: true };
export const RECEIVER = { id: "state", exchange: "feed", role: "receiver" };

export async function startServer(options) {
  const server = await new PartnerServer(options).start();
  onTestFinished(() => server.stop());
  return server;
}

export const act = (site, name, input) => site.run({ id: randomId(), name, input, actor: "tester" });
export const rowOf = (site, id) => site.query("select * from files where id = ?", id)[0];
export const errorOf = (site) => site.query("select fault from outbox where failures > 0")[0]?.fault;
export const mailsTo = async (site, to) => (await site.mails()).filter((mail) => mail.to.startsWith(to));

/**
 * A site whose partner `state` already has `count` outputs in its mailbox, and is then switched to push. `resend` starts
 * a push, and each output's `content` is what must arrive.
 */
export async function pushingSite(push, { count = 1, people = 1, ...settings } = {}) {
  const site = await TestSite.create([SENDER, RECEIVER], { ...WITHOUT_PGP, ...settings });
  const feed = await matchFile(Array.from({ length: people }, (_, number) => person(number)));
  const outputs = [];
  while (outputs.length < count) {
    const arrival = await site.send("ssa", `inbound/${outputs.length}.txt`, feed);
    outputs.push(arrival.outputs.find(({ partner }) => partner === "state"));
  }
  site.configure((config) => (config.partners[1].push = push));
  return { site, outputs, output: outputs[0] };
}

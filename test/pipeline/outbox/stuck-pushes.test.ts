import { afterEach, expect, it } from "vitest";
import { matchFile, person } from "../../support/match-files.js";
import { SENDER, startServer } from "../../support/push-site.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

afterEach(closeSites);

it("delivers to a mailbox while more pushes hang than the queue has places", async () => {
  const server = await startServer();
  server.hold("login");
  const sender = (id, more) => ({ ...SENDER, id, deliverTo: undefined, deliverAs: "none", ...more });
  const stuck = Array.from({ length: 9 }, (_, number) =>
    sender(`p${number}`, { push: { ...server.push, timeoutSeconds: 3600 } }),
  );
  const site = await TestSite.create([...stuck, sender("free")], {
    ...WITHOUT_PGP,
    intake: { settleSeconds: 0, sweepSeconds: 1 },
  });
  const feed = await matchFile([person(1)]);
  for (const { id } of stuck) site.put(id, "inbound/a.txt", feed);
  await site.serve();
  await expect.poll(() => server.connections).toBeGreaterThanOrEqual(stuck.length);
  site.put("free", "inbound/a.txt", feed);
  await expect.poll(() => site.list("free", "outbound")).toHaveLength(1);
});

import { afterEach, describe, expect, it } from "vitest";
import { markRestored } from "../../../dist/pipeline/outbox/restored.js";
import { STATUS } from "../../support/partner-server.js";
import { act, errorOf, mailsTo, pushingSite, rowOf, startServer } from "../../support/push-site.js";
import { closeSites } from "../../support/site.js";

afterEach(closeSites);

const PART_TAKEN = "batchdock: state may have taken part of a file";
const at = (step, count, conduct) => (request) =>
  request.step === step && request.count === count ? conduct : undefined;

async function pushing(settings, habits = {}) {
  const server = Object.assign(await startServer(), habits);
  const { site, output } = await pushingSite({ ...server.push, ...settings, timeoutSeconds: 3600 });
  const label = (content) => (content.equals(output.content) ? "whole" : content.length > 0 ? "part" : "empty");
  return {
    server,
    site,
    ...output,
    held: () => server.received().map(([name, content]) => `${name.replace(output.name, "NAME")} ${label(content)}`),
    /** Starts a push to an empty server. */
    start(behave = () => undefined) {
      server.files.clear();
      server.taken.length = server.requests.length = 0;
      server.behave = behave;
      return act(site, "resend", { id: output.id });
    },
  };
}

describe("a server that fails at each request in turn", () => {
  it.each([
    { kind: "one that keeps files", rename: false },
    { kind: "one that takes files as they close", rename: false, takesOnClose: true },
    { kind: "one that allows a rename", rename: true },
  ])("gets one whole file and then one marker, or a true doubt: $kind", async ({ rename, takesOnClose = false }) => {
    const { server, site, id, name, held, start } = await pushing({ rename, marker: ".ok" }, { takesOnClose });
    await start();
    expect([held(), rowOf(site, id).unconfirmed]).toEqual([["NAME whole", "NAME.ok empty"], 0]);
    expect(server.requests.some(({ step }) => step === "rename")).toBe(rename);
    // push-faults.test.ts fails the requests before a rename.
    const first = server.requests.findIndex(({ step }) => step === (rename ? "rename" : "open"));

    for (const { step, count } of server.requests.slice(first)) {
      for (const conduct of [{ status: STATUS.failure }, "drop", { after: "drop" }]) {
        const label = `${step} ${count}: ${JSON.stringify(conduct)}`;
        const beforeMarker = [];
        await start((request) => {
          if (request.step === "open" && request.path === `${name}.ok`) beforeMarker.push(held()[0]);
          return at(step, count, conduct)(request);
        });
        if (rowOf(site, id).status === "waiting") await site.run("sweep");

        const { status, unconfirmed } = rowOf(site, id);
        expect([status, ...beforeMarker], label).toEqual(["delivered", ...beforeMarker.map(() => "NAME whole")]);
        const allowed = [["NAME whole", "NAME.ok empty"], ...(unconfirmed ? [["NAME whole"]] : [])];
        expect(allowed, label).toContainEqual(held().sort());
        if (!takesOnClose) expect(unconfirmed, label).toBe(0);
      }
    }
  });
});

it("sends a file again if only a part can have been taken, and tells the operators", async () => {
  const { server, site, id, name, held, start } = await pushing({ rename: false });
  const warnings = async () => (await mailsTo(site, "ops")).filter(({ subject }) => subject === PART_TAKEN).length;
  await start(at("write", 1, { after: "drop" }));
  await site.run("sweep");
  expect([held(), await warnings()]).toEqual([["NAME whole"], 0]);

  await start(at("write", 1, { after: "drop" }));
  server.take(name);
  await site.run("sweep");
  expect([held(), await warnings(), rowOf(site, id).unconfirmed]).toEqual([["NAME part", "NAME whole"], 1, 0]);

  await start(at("write", 2, { after: "drop" }));
  server.take(name);
  await site.run("sweep");
  expect([held(), rowOf(site, id).unconfirmed]).toEqual([["NAME whole"], 1]);
});

it("removes an earlier file's marker before it writes over that file", async () => {
  const { server, site, id, name, held, start } = await pushing({ rename: false, marker: ".ok" });
  await start();
  server.behave = ({ step }) => (step === "remove" ? { status: STATUS.denied } : undefined);
  await act(site, "resend", { id });
  expect([held(), errorOf(site)]).toEqual([
    ["NAME whole", "NAME.ok empty"],
    expect.stringContaining(`delete ${name}.ok`),
  ]);
  server.behave = ({ step }) => (step === "write" ? { after: "drop" } : undefined);
  await site.run("sweep");
  expect(held()).toEqual(["NAME part"]);

  server.behave = () => undefined;
  await act(site, "cancel", { id });
  await site.run("sweep");
  expect([held(), rowOf(site, id).status]).toEqual([[], "cancelled"]);
});

it("writes no second marker for a partner that has taken the first, and says that it may be missing", async () => {
  const { server, site, id, name, held, start } = await pushing({ marker: ".ok" });
  await start(at("close", 2, { after: "drop" }));
  server.take(`${name}.ok`);
  await site.run("sweep");
  expect([held(), rowOf(site, id).unconfirmed]).toEqual([["NAME.ok empty", "NAME whole"], 1]);
  const texts = (await mailsTo(site, "state")).map(({ text }) => text.replaceAll(/\s+/g, " "));
  expect(texts).toContainEqual(expect.stringContaining(`${name}.ok may be missing`));
});

it("writes no marker from a restored site for a file that has been taken since", async () => {
  const { server, site, id, name, held, start } = await pushing({ marker: ".ok" });
  await start(at("open", 2, { status: STATUS.denied }));
  await markRestored(site.hub.site.paths);
  await site.close();
  server.take(name);
  await site.run("sweep");
  expect([held(), rowOf(site, id).unconfirmed]).toEqual([["NAME whole"], 1]);
});

it("goes on without a rename once that is set for a push that is stuck at its rename", async () => {
  const { site, id, held, start } = await pushing({});
  await start(({ step }) => (["rename", "remove"].includes(step) ? { status: STATUS.denied } : undefined));
  expect(errorOf(site)).toContain("set push.rename to false");
  site.configure((config) => (config.partners[1].push.rename = false));
  await site.run("sweep");
  expect([held(), rowOf(site, id)]).toMatchObject([
    ["NAME.part whole", "NAME whole"],
    { status: "delivered", unconfirmed: 0 },
  ]);
});

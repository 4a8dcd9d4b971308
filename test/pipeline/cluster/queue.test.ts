import { pino } from "pino";
import { expect, it, onTestFinished } from "vitest";
import { Queue } from "../../../dist/pipeline/cluster/queue.js";
import { openStore } from "../../../dist/store/store.js";
import { describeWith } from "../../support/needs.js";
import { POSTGRES, Postgres } from "../../support/postgres.js";

describeWith([POSTGRES], "the queue", () => {
  it("goes on after the database has crashed in the middle of jobs, and stops while it is away", async () => {
    const server = await Postgres.create();
    onTestFinished(() => server.remove());
    const db = openStore({ url: server.url(), lockSeconds: 60, takeoverSeconds: 20 });
    const queue = new Queue(server.url(), db, pino({ level: "silent" }));
    const done = [];
    let finishLong;
    const work = async (key) => {
      if (key === "long") await new Promise((finish) => (finishLong = finish));
      if (key.startsWith("crash")) await server.stop();
      done.push(key);
    };
    await queue.start([{ kind: "arrival", concurrency: 3, work }]);
    const offerUntilDone = (key) =>
      expect
        .poll(async () => done.includes(key) || (await queue.offer("arrival", [key]).catch(() => false)), {
          interval: 250,
        })
        .toBe(true);

    await queue.offer("arrival", ["long"]);
    await expect.poll(() => finishLong).toBeDefined();
    await offerUntilDone("crash");
    await expect.poll(() => server.process.exitCode ?? server.process.signalCode).not.toBeNull();
    await server.start();
    finishLong();
    await offerUntilDone("after");
    await offerUntilDone("crash again");
    await queue.close();
    expect(new Set(done)).toEqual(new Set(["long", "crash", "after", "crash again"]));
  });
});

import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { afterAll, beforeAll, expect, it } from "vitest";
import { STATE } from "../../support/ebt-files.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite } from "../../support/site.js";

let site, session;
beforeAll(async () => {
  site = await TestSite.create([STATE], { limits: { uploadBytes: "1 MB" } });
  await site.serve();
  session = await openSession(site, "mdhs");
});
afterAll(closeSites);

const readAt = (handle, offset, length) =>
  new Promise((done, fail) => {
    const buffer = Buffer.alloc(length);
    session.channel.read(handle, buffer, 0, length, offset, (error, count) =>
      error ? fail(error) : done(buffer.subarray(0, count)),
    );
  });

it("keeps the order of writes to two files that are sent without waiting, and gives each read its own bytes", async () => {
  // Mostly onward in one file, as clients write, with steps back over what was written.
  const step = fc.record({
    file: fc.constantFrom(0, 0, 0, 1),
    back: fc.constantFrom(0, 0, 0, 7, 5000),
    length: fc.integer({ min: 1, max: 9000 }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 60 }), async (steps) => {
      const files = [];
      for (const name of ["a.part", "b.part"]) {
        const handle = await session.open(`inbound/${name}`, "w");
        files.push({ name, handle, content: Buffer.alloc(600_000), at: 0, size: 0 });
      }
      const writes = steps.map(({ file: index, back, length }) => {
        const [file, data] = [files[index], randomBytes(length)];
        const offset = Math.max(0, file.at - back);
        data.copy(file.content, offset);
        file.size = Math.max(file.size, (file.at = offset + length));
        return session.write(file.handle, data, 0, length, offset);
      });
      await Promise.all([...writes, ...files.map(({ handle }) => session.close(handle))]);
      for (const { name, content, size } of files)
        expect(readFileSync(site.mailbox("mdhs", "inbound", name)).equals(content.subarray(0, size))).toBe(true);

      const kept = files[0].content.subarray(0, files[0].size);
      site.put("mdhs", "outbound/a", kept);
      const handle = await session.open("outbound/a", "r");
      let end = 0;
      const spans = steps.map(({ back, length }) => [(end = Math.max(0, end - back) + length) - length, length]);
      const read = await Promise.all(spans.map(([offset, length]) => readAt(handle, offset, length)));
      expect(
        Buffer.concat(read).equals(Buffer.concat(spans.map(([at, length]) => kept.subarray(at, at + length)))),
      ).toBe(true);
      await session.close(handle);
    }),
    { seed: 10, numRuns: 20 },
  );
});

it("answers every write of a run that passes a limit, and fails its close", async () => {
  const handle = await session.open("inbound/large", "w");
  const chunk = Buffer.alloc(30_000);
  const writes = Array.from({ length: 50 }, (_, index) => session.write(handle, chunk, 0, 30_000, index * 30_000));
  const results = await Promise.allSettled([...writes, session.close(handle)]);
  expect(results.slice(33).map(({ reason }) => /limits.uploadBytes/.test(reason))).toEqual(Array(18).fill(true));
  expect(site.list("mdhs", "inbound")).not.toContain("large");
});

import { join } from "node:path";
import { afterEach, describe, expect, it } from "vitest";
import { exchangeMigrations } from "../../dist/exchanges/index.js";
import { insertRows, isAmong, pagesBy } from "../../dist/store/bulk.js";
import { nextNumber, nextPosition, reserveNumbers } from "../../dist/store/counters.js";
import { createTable, pipelineMigrations, SEALED } from "../../dist/store/migrations.js";
import { migrate, needsMigration, openStore } from "../../dist/store/store.js";
import { EMPTY, newDatabase, ON_POSTGRES, targetOf } from "../support/databases.js";
import { describeWith } from "../support/needs.js";
import { POSTGRES } from "../support/postgres.js";
import { tempFolder } from "../support/programs.js";

const opened = [];
afterEach(() => Promise.all(opened.splice(0).map((db) => db.destroy())));

const emptyTarget = async () =>
  ON_POSTGRES ? targetOf(await newDatabase(EMPTY)) : { path: join(tempFolder(), "store.db"), lockSeconds: 60 };

function open(target, options) {
  opened.push(openStore(target, options));
  return opened.at(-1);
}

async function migratedStore() {
  const db = open(await emptyTarget());
  await migrate(db, {});
  return db;
}

async function storeOfThings() {
  const db = open(await emptyTarget());
  await createTable(db, "things", ["kind", "name"], {
    text: ["kind", "name", "note?"],
    integer: ["cents?"],
    [SEALED]: ["bytes?"],
  });
  return db;
}

const KEY = ["kind", "name"];
const thing = (name, fields = {}) => ({ kind: "a", name, note: null, cents: null, bytes: null, ...fields });
const numbered = (count, fieldsOf) =>
  Array.from({ length: count }, (_, index) => thing(String(index).padStart(4, "0"), fieldsOf(index)));
const thingsIn = (db) => db.selectFrom("things").selectAll().orderBy("kind").orderBy("name").execute();

/** PostgreSQL's text cannot hold a NUL, and has the symbol for one in its place. */
const asStored = (text) => (ON_POSTGRES ? text.replaceAll("\0", "\u2400") : text);

const TEXTS = [
  "",
  " ",
  "it's",
  '"a","b"',
  "a\tb",
  "\\",
  "\\N",
  "\\x41",
  "a\r\nb\n",
  "\n\\.\n",
  "NULL",
  "{a,b}",
  "é😀",
  "a\0b",
];
const CENTS = [0, -1, 2 ** 31, Number.MAX_SAFE_INTEGER, null];
const BYTES = [Buffer.alloc(0), Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), Buffer.from("\\N"), null];

describeWith(ON_POSTGRES ? [POSTGRES] : [], `the store on ${ON_POSTGRES ? "PostgreSQL" : "SQLite"}`, () => {
  describe("counters", () => {
    it("give a rolled-back number again, be it the first or a later one", async () => {
      const db = await migratedStore();
      const takeAndFail = () =>
        expect(
          db.transaction().execute(async (transaction) => {
            throw new Error(`took ${await reserveNumbers(transaction, "n", 5)}`);
          }),
        ).rejects;
      await takeAndFail().toThrow("took 1");
      expect(await reserveNumbers(db, "n", 3)).toBe(1);
      await takeAndFail().toThrow("took 4");
      expect([await nextNumber(db, "n"), await nextNumber(db, "other")]).toEqual([4, 1]);
    });

    it("leave no gap and no repeat among transactions at once, of which a third fail", async () => {
      const db = await migratedStore();
      const endings = await Promise.allSettled(
        Array.from({ length: 30 }, (_, index) =>
          db.transaction().execute(async (transaction) => {
            const position = await nextPosition(transaction, "files");
            if (index % 3 === 0) await transaction.insertInto("notices").values({ name: null }).execute();
            return position;
          }),
        ),
      );
      expect(endings.flatMap(({ value }) => value ?? []).sort((a, b) => a - b)).toEqual(
        Array.from({ length: 20 }, (_, index) => index + 1),
      );
    });
  });

  describe.each([
    ["without replaceOn", undefined],
    ["with replaceOn", KEY],
  ])("insertRows %s", (_, replaceOn) => {
    it.each([0, 1, 5000])("stores %i rows as they were given", async (count) => {
      const db = await storeOfThings();
      const rows = numbered(count, (index) => ({
        note: [...TEXTS, null].at(-2 - (index % (TEXTS.length + 1))) ?? null,
        cents: CENTS[index % CENTS.length],
        bytes: BYTES[index % BYTES.length],
      }));
      await insertRows(db, "things", rows, replaceOn);
      const comparable = (row) => ({ ...row, bytes: row.bytes?.toString("hex") });
      expect((await thingsIn(db)).map(comparable)).toEqual(
        rows.map((row) => comparable({ ...row, note: row.note && asStored(row.note) })),
      );
    });

    it("stores a value that only the last of many rows has", async () => {
      const db = await storeOfThings();
      const rows = numbered(120, (index) => ({ note: "same", cents: index < 119 ? 5 : 6 }));
      await insertRows(db, "things", rows, replaceOn);
      expect(await thingsIn(db)).toEqual(rows);
    });

    it("stores keys that are then found by the same text", async () => {
      const db = await storeOfThings();
      await insertRows(
        db,
        "things",
        TEXTS.map((name, cents) => thing(name, { cents })),
        replaceOn,
      );
      const things = db.selectFrom("things").select("cents");
      for (const [cents, name] of TEXTS.entries()) {
        expect(await things.where("name", "=", name).execute(), name).toEqual([{ cents }]);
        expect(await things.where(isAmong("name", [name, "absent"])).execute(), name).toEqual([{ cents }]);
      }
    });
  });

  describe("a key that comes twice", () => {
    it("fails its transaction without replaceOn, and the store goes on", async () => {
      const db = await storeOfThings();
      const insert = (rows) => db.transaction().execute((transaction) => insertRows(transaction, "things", rows));
      await insert([thing("kept")]);
      await expect(insert([...numbered(60, () => ({})), thing("0000")])).rejects.toThrow(/unique/i);
      await expect(insert([thing("new"), thing("kept")])).rejects.toThrow(/unique/i);
      expect(await thingsIn(db)).toEqual([thing("kept")]);
    });

    it.each([1, 5000])("keeps the last with replaceOn, among %i keys", async (count) => {
      const db = await storeOfThings();
      const other = thing("0000", { kind: "b", cents: 9 });
      await insertRows(db, "things", [thing("0000", { note: "old", cents: 9 }), other]);
      const [first, last] = [1, 2].map((cents) => numbered(count, () => ({ cents })));
      await insertRows(
        db,
        "things",
        first.flatMap((row, index) => [row, last[index]]),
        KEY,
      );
      expect(await thingsIn(db)).toEqual([...last, other]);
    });

    it("keeps one of many equal rows with replaceOn", async () => {
      const db = await storeOfThings();
      await insertRows(db, "things", Array(120).fill(thing("x")), KEY);
      expect(await thingsIn(db)).toEqual([thing("x")]);
    });

    it("leaves alone the columns that a replacing row lacks", async () => {
      const db = await storeOfThings();
      await insertRows(db, "things", [thing("x", { note: "kept", cents: 1 })]);
      await insertRows(db, "things", [{ kind: "a", name: "x", cents: 2 }], KEY);
      await insertRows(db, "things", [{ kind: "a", name: "x" }], KEY);
      expect(await thingsIn(db)).toEqual([thing("x", { note: "kept", cents: 2 })]);
    });
  });

  it("finds no row in an empty list", async () => {
    const db = await storeOfThings();
    await insertRows(db, "things", [thing("x")]);
    expect(await db.selectFrom("things").selectAll().where("name", "in", []).execute()).toEqual([]);
  });

  it("reads pages in the order of the keys' bytes, whatever the server's language", async () => {
    const db = await storeOfThings();
    const inOrder = ["", " b", "-", "10", "9", "A", "B", "Z", "_", "a", "a b", "a-c", "ab", "É", "é", "\uFFFD", "😀"];
    const rows = ["B", "a"].flatMap((kind) => inOrder.map((name) => thing(name, { kind })));
    await insertRows(db, "things", rows.toReversed());
    const pages = [];
    for await (const page of pagesBy(db.selectFrom("things").selectAll().limit(5), ["things.kind", "name"]))
      pages.push(page);
    expect(pages.map((page) => page.length)).toEqual([5, 5, 5, 5, 5, 5, 4]);
    expect(pages.flat()).toEqual(rows);
  });

  describe("migrations", () => {
    const appliedIn = (db) => db.selectFrom("kysely_migration").selectAll().orderBy("name").execute();

    it("change nothing when they are run again", async () => {
      const [db, migrations] = [open(await emptyTarget()), await exchangeMigrations()];
      expect(await needsMigration(db, migrations)).toBe(true);
      await migrate(db, migrations);
      const applied = await appliedIn(db);
      await nextNumber(db, "n");
      await migrate(db, migrations);
      expect(await needsMigration(db, migrations)).toBe(false);
      expect(await appliedIn(db)).toEqual(applied);
      expect(await nextNumber(db, "n")).toBe(2);
    });

    it("run once for two openers at once", async () => {
      const [target, migrations] = [await emptyTarget(), await exchangeMigrations()];
      const openers = [open(target, { separateThread: true }), open(target, { separateThread: true })];
      for (const db of openers) expect(await needsMigration(db, migrations)).toBe(true);
      await Promise.all(openers.map((db) => migrate(db, migrations)));
      expect((await appliedIn(openers[0])).map(({ name }) => name)).toEqual(
        Object.keys({ ...pipelineMigrations, ...migrations }).sort(),
      );
    });

    it("leave nothing behind of one that fails", async () => {
      const db = await migratedStore();
      const create = (schema) => createTable(schema, "half", ["name"], { text: ["name"] });
      const failing = { up: (schema) => create(schema).then(() => create(schema)) };
      await expect(migrate(db, { "test-001": failing })).rejects.toThrow(/could not be upgraded.*already exists/);
      await migrate(db, { "test-001": { up: create } });
      expect(await db.selectFrom("half").selectAll().execute()).toEqual([]);
    });

    it("refuse a database that a newer release has upgraded", async () => {
      const db = await migratedStore();
      await migrate(db, { "test-001": { up: () => Promise.resolve() } });
      await expect(migrate(db, {})).rejects.toThrow("A newer batchdock has upgraded");
    });
  });
});

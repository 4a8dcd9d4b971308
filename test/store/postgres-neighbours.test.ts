import { sql } from "kysely";
import { afterAll, beforeAll, expect, it } from "vitest";
import { migrate, needsMigration, openStore } from "../../dist/store/store.js";
import { targetOf } from "../support/databases.js";
import { describeWith } from "../support/needs.js";
import { POSTGRES, Postgres, psql } from "../support/postgres.js";

describeWith([POSTGRES], "a store on PostgreSQL", () => {
  let server;
  beforeAll(async () => (server = await Postgres.create()));
  afterAll(() => server.remove());

  function emptyStore(name) {
    psql(server.url(), `create database ${name}`);
    return [openStore(targetOf(server.url(name))), server.url(name)];
  }

  it.each(["public", "graphile_worker"])("opens while another node drops a column in %s", async (schema) => {
    const [db, url] = emptyStore(`beside_${schema}`);
    await migrate(db, {});
    psql(url, `create schema graphile_worker; create table ${schema}.old (kept text, dropped text)`);
    await db.connection().execute(async (connection) => {
      // This holds open the instant between a query's snapshot and its reading.
      await sql`begin isolation level repeatable read`.execute(connection);
      await sql`select 1`.execute(connection);
      psql(url, `alter table ${schema}.old drop column dropped`);
      expect(await needsMigration(connection, {})).toBe(false);
      await sql`rollback`.execute(connection);
    });
  });

  it("is made beside another program's schema that Kysely has migrated", async () => {
    const [db, url] = emptyStore("beside_another");
    psql(url, "create schema other; create table other.kysely_migration (name text, timestamp text)");
    await migrate(db, {});
    expect(await needsMigration(db, {})).toBe(false);
    expect(await db.introspection.getTables()).toContainEqual({
      ...{ name: "leases", schema: "public", isView: false },
      columns: ["lane", "epoch"].map((name) => expect.objectContaining({ name, isNullable: false })),
    });
  });
});

import {
  DEFAULT_MIGRATION_LOCK_TABLE,
  DEFAULT_MIGRATION_TABLE,
  PostgresIntrospector,
  sql,
  type DatabaseMetadataOptions,
  type Kysely,
  type TableMetadata,
} from "kysely";

const KYSELY_TABLES = [DEFAULT_MIGRATION_TABLE, DEFAULT_MIGRATION_LOCK_TABLE];

/**
 * The migrator lists the tables before it takes its lock. Kysely's own query looks each column up again by its name, and
 * so fails while another node upgrades the store or the queue. It also mistakes another schema's tables for ours.
 */
export class SnapshotIntrospector extends PostgresIntrospector {
  constructor(private readonly db: Kysely<unknown>) {
    super(db);
  }

  override async getTables(options?: DatabaseMetadataOptions): Promise<TableMetadata[]> {
    const { rows } = await sql<TableMetadata>`
      select relname as name, nspname as schema, relkind = 'v' as "isView",
        json_agg(json_build_object('name', attname, 'dataType', typname, 'isNullable', not attnotnull,
          'hasDefaultValue', atthasdef, 'isAutoIncrementing', attidentity <> '') order by attnum) as columns
      from pg_class
        join pg_namespace on pg_namespace.oid = relnamespace
        join pg_attribute on attrelid = pg_class.oid and attnum > 0 and not attisdropped
        join pg_type on pg_type.oid = atttypid
      where nspname = any(current_schemas(false)) and relkind in ('r', 'p', 'v')
      group by 1, 2, 3 order by 1`.execute(this.db);
    return rows.filter(({ name }) => options?.withInternalKyselyTables === true || !KYSELY_TABLES.includes(name));
  }
}

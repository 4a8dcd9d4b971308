import { pipeline } from "node:stream/promises";
import pg from "pg";
import copyStreams from "pg-copy-streams";
import { codeOf, messageOf, UserError } from "../system/errors.js";

export interface PostgresTarget {
  url: string;
  /** How long to wait for another writer. */
  lockSeconds: number;
  takeoverSeconds: number;
  /** The node whose work this is. Its transactions are ended once it has lost its own session. */
  node?: string;
}

export const WORK_OF_NODE = "batchdock work ";

const CONNECTIONS = 8;
const CONNECT_MS = 5000;

/** The classes of SQLSTATE that say nothing about the statement: connection, log-in, deadlock, resources, shutdown. */
const PASSING = /^(08|25P03|25006|28|3D|40|53|55P03|57|58)/;

export function connectionOptions(url: string, name: string): pg.ClientConfig {
  const types = new pg.TypeOverrides();
  // Counts and cents are far below 2^53.
  for (const type of [pg.types.builtins.INT8, pg.types.builtins.NUMERIC]) types.setTypeParser(type, Number);
  const keepAlive = { keepAlive: true, keepAliveInitialDelayMillis: 10_000 };
  return { connectionString: url, application_name: name, connectionTimeoutMillis: CONNECT_MS, types, ...keepAlive };
}

/** A database that is away becomes a `UserError`, so that the work waits and no file is blamed. */
export function explained(error: unknown): unknown {
  const isOfStatement = error instanceof pg.DatabaseError && !PASSING.test(error.code ?? "");
  if (isOfStatement || error instanceof UserError) return error;
  return new UserError(`The database cannot be used: ${messageOf(error) || (codeOf(error) ?? "no answer")}.`);
}

/** Errors of an idle connection need no answer: its next use fails, or the pool replaces it. */
export function newPool(url: string, name: string, max: number): pg.Pool {
  return new pg.Pool({ ...connectionOptions(url, name), max, allowExitOnIdle: true })
    .on("error", () => undefined)
    .on("connect", (client) => client.on("error", () => undefined));
}

const pools = new Map<string, pg.Pool>();
const configured = new WeakSet<pg.PoolClient>();

/** One connection out of a pool that all of this thread's stores share. Idle ones close by themselves. */
export class PostgresConnection {
  private isBroken = false;

  private constructor(private readonly client: pg.PoolClient) {}

  static async acquire(target: PostgresTarget): Promise<PostgresConnection> {
    const key = JSON.stringify(target);
    const pool =
      pools.get(key) ?? newPool(target.url, target.node ? WORK_OF_NODE + target.node : "batchdock", CONNECTIONS);
    pools.set(key, pool);
    // A malformed URL is thrown at once, and not as a rejection.
    const connect = async (): Promise<pg.PoolClient> => pool.connect();
    const client = await connect().catch((error: unknown) => Promise.reject(explained(error) as Error));
    const connection = new PostgresConnection(client);
    if (!configured.has(client)) await connection.configure(target);
    return connection;
  }

  /** With `copy ... from stdin`, the only parameter is the data. */
  async run(sql: string, parameters: readonly unknown[] = []): Promise<{ rows: unknown[]; changes?: number }> {
    try {
      if (sql.startsWith("copy ")) {
        await pipeline(parameters, this.client.query(copyStreams.from(sql)));
        return { rows: [] };
      }
      const { rows, rowCount, command } = await this.client.query(sql, parameters.map(storable));
      return { rows, changes: ["INSERT", "UPDATE", "DELETE"].includes(command) ? (rowCount ?? 0) : undefined };
    } catch (error) {
      this.isBroken ||= explained(error) !== error;
      throw explained(error);
    }
  }

  release(): void {
    this.client.release(this.isBroken);
  }

  private async configure({ lockSeconds, takeoverSeconds, node }: PostgresTarget): Promise<void> {
    // A node's transaction may rightly be idle for long, while it writes a large output.
    const idleSeconds = node ? 0 : takeoverSeconds;
    try {
      await this.run(
        `set lock_timeout = '${lockSeconds}s'; set idle_in_transaction_session_timeout = '${idleSeconds}s'; set jit = off`,
      );
      configured.add(this.client);
    } catch (error) {
      this.client.release(true);
      throw error;
    }
  }
}

/** PostgreSQL's text cannot hold a NUL, which a partner's file may. */
export function storable(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(storable);
  return typeof value === "string" && value.includes("\0") ? value.replaceAll("\0", "\u2400") : value;
}

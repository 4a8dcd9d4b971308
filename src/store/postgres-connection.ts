import { userInfo } from "node:os";
import { pipeline } from "node:stream/promises";
import pg from "pg";
import copyStreams from "pg-copy-streams";
import { codeOf, messageOf, RetryableError, UserError } from "../system/errors.js";
import { connectClient, longestConnectMs, pooledClient } from "./postgres-client.js";
import { parsePostgresUrl } from "./postgres-url.js";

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
const KEEP_ALIVE_SECONDS = 10;

/** The SQLSTATE classes of temporary errors, which the statement did not cause: connection, log-in, deadlock, resources, shutdown. */
const TRANSIENT_STATES = /^(08|25P03|25006|28|3D|40|53|55P03|57|58)/;

/** The options for the URL's first host, without TLS. `connect` sets the host and TLS for each attempt. */
export function connectionOptions(url: string, name: string): pg.ClientConfig {
  const { servers, parameters } = parsePostgresUrl(url);
  const label = parameters.application_name ?? parameters.fallback_application_name;
  const types = new pg.TypeOverrides();
  // Counts and cents are far below 2^53.
  for (const type of [pg.types.builtins.INT8, pg.types.builtins.NUMERIC]) types.setTypeParser(type, Number);
  return {
    host: servers[0]?.address,
    port: servers[0]?.port,
    ssl: false,
    user: parameters.user ?? process.env.USER ?? userInfo().username,
    password: parameters.password,
    database: parameters.dbname,
    options: parameters.options,
    // A node's sessions are identified by the start of this name.
    application_name: label ? `${name} (${label})` : name,
    sslnegotiation: parameters.sslnegotiation,
    enableChannelBinding: (parameters.channel_binding ?? "disable") !== "disable",
    keepAlive: parameters.keepalives !== "0",
    keepAliveInitialDelayMillis: Number(parameters.keepalives_idle ?? KEEP_ALIVE_SECONDS) * 1000,
    statement_timeout: Number(parameters.statement_timeout ?? 0),
    query_timeout: Number(parameters.query_timeout ?? 0),
    types,
  };
}

/** Every connection is made here. */
export async function connect(url: string, name: string, options?: pg.ClientConfig): Promise<pg.Client> {
  return connectClient(parsePostgresUrl(url), { ...connectionOptions(url, name), ...options });
}

/** An unavailable database becomes a `RetryableError`, so that the work waits and no file is marked failed. */
export function explained(error: unknown): unknown {
  const isOfStatement = error instanceof pg.DatabaseError && !TRANSIENT_STATES.test(error.code ?? "");
  if (isOfStatement || error instanceof UserError) return error;
  return new RetryableError(`The database cannot be used: ${messageOf(error) || (codeOf(error) ?? "no answer")}.`);
}

/** Errors of an idle connection can be ignored: its next use fails, or the pool replaces it. */
export function newPool(url: string, name: string, max: number): pg.Pool {
  const Client = pooledClient(() => connect(url, name));
  // This also bounds the wait for a connection that is in use. An attempt's timeout fires first, with a clearer error.
  const connectionTimeoutMillis = 2 * longestConnectMs(parsePostgresUrl(url));
  return new pg.Pool({ Client, connectionTimeoutMillis, max, allowExitOnIdle: true })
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
    const client = await pool.connect().catch((error: unknown) => Promise.reject(explained(error) as Error));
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
    // A node's transaction may be idle for a long time while it writes a large output.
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

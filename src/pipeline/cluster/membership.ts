// A node is alive as long as its own session is. That session holds its advisory locks, and PostgreSQL ends it when
// the node dies or stops answering, which frees them. There is no election, and no list of nodes to keep.
import { EventEmitter } from "node:events";
import { hostname } from "node:os";
import type pg from "pg";
import { connect, explained, storable, WORK_OF_NODE, type PostgresTarget } from "../../store/postgres-connection.js";
import { randomId } from "../../system/durable.js";
import { KeyedQueue } from "../../system/keyed-queue.js";

export const NODE_SESSION = "batchdock node ";

const CHANNEL = "batchdock";
const BEATS_PER_TIMEOUT = 5;

/** A node that is paused in the middle of a statement is not idle, so no time-out would release its locks. */
const END_ORPHANS = `
  select pg_terminate_backend(work.pid) from pg_stat_activity work
  where work.datname = current_database() and work.usename = current_user and work.xact_start is not null
    and starts_with(work.application_name, '${WORK_OF_NODE}')
    and not exists (
      select from pg_stat_activity node
      where node.application_name = replace(work.application_name, '${WORK_OF_NODE}', '${NODE_SESSION}'))`;

export class Membership {
  /** Must fit in the 63 characters of a session's name. */
  readonly node = `${hostname()
    .replace(/[^\w.-]/g, "")
    .slice(0, 24)}/${process.pid}/${randomId().slice(0, 6)}`;
  private readonly messages = new EventEmitter();
  private readonly queue = new KeyedQueue();
  private readonly heartbeat: NodeJS.Timeout;
  private client: pg.Client | undefined;
  private hasLeft = false;

  constructor(private readonly target: PostgresTarget) {
    const beat = (): Promise<void> =>
      this.queue.coalesce("beat", async () => {
        await this.query(END_ORPHANS).catch(() => undefined);
      });
    this.heartbeat = setInterval(() => void beat(), (target.takeoverSeconds * 1000) / BEATS_PER_TIMEOUT).unref();
  }

  /** Connects again where the session was lost. The locks that it held are gone with it. */
  query<Row extends object>(text: string, values: unknown[] = []): Promise<Row[]> {
    return this.queue.run("session", async () => {
      try {
        this.client ??= await this.connect();
        return (await this.client.query<Row>(text, values)).rows;
      } catch (error) {
        this.disconnect();
        throw explained(error);
      }
    });
  }

  /** The nodes that are alive, this one included. */
  async nodes(): Promise<string[]> {
    const sessions = await this.query<{ name: string }>(
      "select application_name as name from pg_stat_activity where starts_with(application_name, $1)",
      [NODE_SESSION],
    );
    return sessions.map(({ name }) => name.slice(NODE_SESSION.length));
  }

  /** Sends a message to the other running nodes. It is lost if the database is down. */
  broadcast(topic: string, text: string): void {
    this.query("select pg_notify($1, $2)", [CHANNEL, storable(`${this.node}\n${topic}\n${text}`)]).catch(
      () => undefined,
    );
  }

  listen(topic: string, listener: (text: string) => void): void {
    this.messages.on(`topic ${topic}`, listener);
  }

  onReconnect(listener: () => void): void {
    this.messages.on("connected", listener);
  }

  async leave(): Promise<void> {
    clearInterval(this.heartbeat);
    await this.queue.idle();
    this.hasLeft = true;
    this.disconnect();
  }

  private async connect(): Promise<pg.Client> {
    if (this.hasLeft) throw new Error("this node has stopped");
    const { url, takeoverSeconds } = this.target;
    const client = await connect(url, NODE_SESSION + this.node, { query_timeout: takeoverSeconds * 1000 });
    client.on("error", () => {
      if (this.client === client) this.disconnect();
    });
    client.on("notification", ({ payload = "" }) => {
      const [, from, topic, text] = /^(.+)\n(.+)\n([^]*)$/.exec(payload) ?? [];
      if (from !== this.node && topic) this.messages.emit(`topic ${topic}`, text);
    });
    try {
      await client.query(`set idle_session_timeout = '${takeoverSeconds}s'; listen ${CHANNEL}`);
      this.messages.emit("connected");
      return client;
    } catch (error) {
      client.end().catch(() => undefined);
      throw error;
    }
  }

  private disconnect(): void {
    this.client?.end().catch(() => undefined);
    this.client = undefined;
  }
}

// Makes a connection as libpq does: to each host in turn, with and without TLS as `sslmode` says, until one is of the
// kind that `target_session_attrs` asks for.
import { Socket } from "node:net";
import pg from "pg";
import { codeOf, messageOf } from "../system/errors.js";
import { tlsOptions, tlsTries } from "./postgres-tls.js";
import type { Parameters, PostgresUrl, Server } from "./postgres-url.js";

type Wanted = Exclude<NonNullable<Parameters["target_session_attrs"]>, "prefer-standby">;

const CONDITIONS: Record<Exclude<Wanted, "any">, string> = {
  "read-write": "current_setting('transaction_read_only') = 'off'",
  "read-only": "current_setting('transaction_read_only') = 'on'",
  primary: "not pg_is_in_recovery()",
  standby: "pg_is_in_recovery()",
};

const CONNECT_SECONDS = 5;
const STARTING_OR_STOPPING = "57P03";
const LOGIN_REFUSED = /^28/;

interface Failure {
  /** Absent if the server merely has no TLS, and TLS was not required. */
  error?: unknown;
  /** What to try next: this server with TLS switched on or off, the next server, or nothing. */
  next: "try" | "server" | "none";
}

/** The timeout of each attempt. 0 means no limit. */
function connectMs({ connect_timeout }: Parameters): number {
  return Math.max(Number(connect_timeout ?? CONNECT_SECONDS), 0) * 1000;
}

function passesOf({ target_session_attrs: wanted = "any" }: Parameters): Wanted[] {
  return wanted === "prefer-standby" ? ["standby", "any"] : [wanted];
}

export function longestConnectMs({ servers, parameters }: PostgresUrl): number {
  const tries = servers.flatMap((server) => tlsTries(server, parameters));
  return connectMs(parameters) * tries.length * passesOf(parameters).length;
}

/** Later errors of the client are ignored, unless the caller adds a listener. */
export async function connectClient(url: PostgresUrl, options: pg.ClientConfig): Promise<pg.Client> {
  const { servers, parameters } = url;
  const causes = new Set<string>();
  const failed = (): Error => new Error([...causes].join("; "));
  for (const wanted of passesOf(parameters)) {
    for (const server of servers) {
      for (const withTls of tlsTries(server, parameters)) {
        const ssl = withTls && tlsOptions(server, parameters);
        const result = await tryServer(server, parameters, { ...options, ssl }, wanted);
        if (result instanceof pg.Client) return result;
        const place = servers.length > 1 ? `${server.name}:${server.port}: ` : "";
        if (result.error) causes.add(place + (messageOf(result.error) || (codeOf(result.error) ?? "no answer")));
        if (result.next === "server") break;
        // A server that refuses the connection needs fixing. Moving on to the next host would hide that.
        const isLastTry = result.next === "none" || withTls === tlsTries(server, parameters).at(-1);
        if (isLastTry && !server.isGuess) throw failed();
      }
    }
  }
  throw failed();
}

async function tryServer(
  { address, port }: Server,
  parameters: Parameters,
  options: pg.ClientConfig,
  wanted: Wanted,
): Promise<pg.Client | Failure> {
  const server = { isReachable: false };
  const socket = new Socket().once("connect", () => (server.isReachable = true));
  const client = new pg.Client({ ...options, host: address, port, stream: () => socket }).on("error", () => undefined);
  const giveUp = (): void => {
    server.isReachable = false;
    client.connection.stream.destroy(new Error("it did not answer in time"));
  };
  const timer = connectMs(parameters) > 0 ? setTimeout(giveUp, connectMs(parameters)) : undefined;
  try {
    if (parameters.channel_binding === "require") requireChannelBinding(client);
    await client.connect();
    if (wanted === "any" || (await client.query(`select where ${CONDITIONS[wanted]}`)).rowCount) return client;
    void client.end();
    return { error: `it is not ${wanted}, as target_session_attrs asks`, next: "server" };
  } catch (error) {
    socket.destroy();
    const sqlState = error instanceof pg.DatabaseError ? (error.code ?? "") : undefined;
    if (!server.isReachable || sqlState === STARTING_OR_STOPPING) return { error, next: "server" };
    const offersNoTls = options.ssl && client.connection.stream === socket;
    if (offersNoTls && parameters.sslmode === "prefer") return { next: "try" };
    return { error, next: sqlState === undefined || LOGIN_REFUSED.test(sqlState) ? "try" : "none" };
  } finally {
    clearTimeout(timer);
  }
}

/** pg binds the channel where it can. This ends any other log-in, before the password is sent. */
function requireChannelBinding({ connection, ssl }: pg.Client): void {
  let isBound = false;
  const refuse = (): void => {
    const error = new Error("channel_binding is require, and the server's log-in has none");
    connection.emit("error", error);
    connection.stream.destroy();
  };
  connection
    .on("authenticationCleartextPassword", refuse)
    .on("authenticationMD5Password", refuse)
    .on("authenticationSASL", ({ mechanisms }: { mechanisms: string[] }) => {
      if (!ssl || !mechanisms.includes("SCRAM-SHA-256-PLUS")) refuse();
    })
    .on("authenticationSASLFinal", () => (isBound = true))
    .on("authenticationOk", () => {
      if (!isBound) refuse();
    });
}

/**
 * For a pool's `Client` option. A pool makes a client and then connects it, but a `pg.Client` is fixed to one host and
 * one attempt. So the pool gets a proxy, which forwards to the client that `connect` returns.
 */
export function pooledClient(connect: () => Promise<pg.Client>): new () => pg.Client {
  return new Proxy(pg.Client, {
    construct: () => {
      let client = new pg.Client({ ssl: false, sslnegotiation: "postgres" });
      const become = (done: (error?: unknown) => void): void => {
        connect().then((connected) => {
          client = connected;
          done();
        }, done);
      };
      return new Proxy(client, {
        get: (_, key): unknown => (key === "connect" ? become : Reflect.get(client, key)),
        set: (_, key, value) => Reflect.set(client, key, value),
      });
    },
  });
}

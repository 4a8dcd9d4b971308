// Reads a PostgreSQL URL as libpq, and so psql, does. pg's own parser knows one host, gives sslmode another meaning, and
// lets the URL replace a session's name. No message here quotes a value, since a stray "/" makes one of the password.
import { existsSync } from "node:fs";
import { RetryableError } from "../system/errors.js";
import { oneOf } from "../system/text.js";

/** The supported parameters, each with the environment variable that supplies its default. */
const PARAMETERS = {
  host: "PGHOST",
  hostaddr: "PGHOSTADDR",
  port: "PGPORT",
  dbname: "PGDATABASE",
  user: "PGUSER",
  password: "PGPASSWORD",
  options: "PGOPTIONS",
  application_name: "PGAPPNAME",
  fallback_application_name: null,
  connect_timeout: "PGCONNECT_TIMEOUT",
  keepalives: null,
  keepalives_idle: null,
  target_session_attrs: "PGTARGETSESSIONATTRS",
  channel_binding: "PGCHANNELBINDING",
  sslmode: "PGSSLMODE",
  sslnegotiation: "PGSSLNEGOTIATION",
  sslrootcert: "PGSSLROOTCERT",
  sslcrl: "PGSSLCRL",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
  sslpassword: null,
  ssl_min_protocol_version: "PGSSLMINPROTOCOLVERSION",
  ssl_max_protocol_version: "PGSSLMAXPROTOCOLVERSION",
  // These are pg's, and unknown to libpq.
  statement_timeout: null,
  query_timeout: null,
  uselibpqcompat: null,
} as const;

/** Other parameters of libpq. They are not supported, except for the values that match what batchdock does anyway. */
const OTHERS: Record<string, { variable: string; harmless: RegExp | null } | undefined> = {
  client_encoding: { variable: "PGCLIENTENCODING", harmless: /^(utf-?8|auto)$/i },
  gssencmode: { variable: "PGGSSENCMODE", harmless: /^(disable|prefer)$/ },
  load_balance_hosts: { variable: "PGLOADBALANCEHOSTS", harmless: /^disable$/ },
  sslcompression: { variable: "PGSSLCOMPRESSION", harmless: /^[01]$/ },
  sslsni: { variable: "PGSSLSNI", harmless: /^1$/ },
  require_auth: { variable: "PGREQUIREAUTH", harmless: null },
  requirepeer: { variable: "PGREQUIREPEER", harmless: null },
  service: { variable: "PGSERVICE", harmless: null },
  sslcrldir: { variable: "PGSSLCRLDIR", harmless: null },
};

const TLS_VERSIONS = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"] as const;

const CHOICES = {
  sslmode: ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"],
  sslnegotiation: ["postgres", "direct"],
  channel_binding: ["disable", "prefer", "require"],
  target_session_attrs: ["any", "read-write", "read-only", "primary", "standby", "prefer-standby"],
  ssl_min_protocol_version: TLS_VERSIONS,
  ssl_max_protocol_version: TLS_VERSIONS,
} as const;

const NUMBERS = ["connect_timeout", "keepalives", "keepalives_idle", "statement_timeout", "query_timeout"] as const;

/** Other ways to say `sslmode`. */
const SSL_MODE_OF: Record<string, string | undefined> = {
  "ssl=true": "require",
  "ssl=1": "verify-full",
  "ssl=0": "disable",
  "ssl=false": "disable",
  "ssl=no-verify": "no-verify",
  "requiressl=1": "require",
  "requiressl=0": "prefer",
};

const SOCKET_FOLDER = "/var/run/postgresql";
const DEFAULT_PORT = 5432;

type Choices = { [Name in keyof typeof CHOICES]?: (typeof CHOICES)[Name][number] };
export type Parameters = Partial<Record<Exclude<keyof typeof PARAMETERS, keyof Choices>, string>> & Choices;

export interface Server {
  /** What its certificate must name, or a socket's folder. */
  name: string;
  /** What is connected to. It differs from the name with `hostaddr`. */
  address: string;
  port: number;
  /** The URL names no host, and this is one of the usual places. */
  isGuess?: boolean;
}

export interface PostgresUrl {
  servers: Server[];
  parameters: Parameters & Required<Pick<Choices, "sslmode">>;
  /** Parameters and variables that are not supported. */
  unsupported: string[];
}

export function parsePostgresUrl(url: string, env: NodeJS.ProcessEnv = process.env): PostgresUrl {
  const given = splitUrl(url.trim());
  const found: Record<string, string | undefined> = {};
  for (const [name, variable] of Object.entries(PARAMETERS)) {
    const value = given.get(name) ?? (variable && env[variable]);
    if (value) found[name] = value;
  }
  for (const [name, choices] of Object.entries<readonly string[]>(CHOICES))
    if (found[name] && !choices.includes(found[name])) throw invalidUrl(`${name} must be ${oneOf(choices)}`);
  for (const name of NUMBERS)
    if (found[name] && !/^-?\d+$/.test(found[name])) throw invalidUrl(`${name} must be a whole number`);

  const parameters = found as Parameters;
  const usesSystemRoots = parameters.sslrootcert === "system";
  const sslmode =
    parameters.sslmode ?? (usesSystemRoots ? "verify-full" : env.PGREQUIRESSL === "1" ? "require" : "prefer");
  if (usesSystemRoots && sslmode !== "verify-full") throw invalidUrl("sslrootcert=system needs sslmode=verify-full");
  if (parameters.sslnegotiation === "direct" && ["disable", "allow", "prefer"].includes(sslmode))
    throw invalidUrl("sslnegotiation=direct needs sslmode=require or stricter");
  return {
    servers: serversOf(parameters),
    parameters: { ...parameters, sslmode },
    unsupported: unsupportedIn(given, env),
  };
}

/** Returns a message if the URL or the environment asks for something that batchdock does not do. */
export function unsupportedParameters(url: string): string | undefined {
  const { unsupported } = parsePostgresUrl(url);
  if (unsupported.length === 0) return undefined;
  return `The database's URL or environment sets what batchdock does not support: ${unsupported.join(", ")}. Correct or remove it.`;
}

/** Each part under its parameter's name. */
function splitUrl(url: string): Map<string, string> {
  const match = /^postgres(?:ql)?:\/\/(?:([^/?]*|[^/?]*:[^/=]*)@)?([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(url);
  if (!match) throw invalidUrl("it must look like postgres://USER@HOST/NAME");
  const [, login, authority = "", dbname = "", query = ""] = match;
  if (login === undefined && authority.includes(":") && dbname.includes("@"))
    throw invalidUrl('a "/" in the password must be written as %2F');
  const [user = "", password = ""] = splitOnce(login ?? "", ":");
  const hosts = authority.split(",").map((entry) => {
    const [, inBrackets, plain, port = ""] = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::([^:]*))?$/.exec(entry) ?? [];
    const host = inBrackets ?? plain;
    if (host === undefined) throw invalidUrl("a host must look like NAME, NAME:PORT or [IPV6]:PORT");
    return { host, port };
  });
  const [host, port] = [hosts.map((each) => each.host).join(), hosts.map((each) => each.port).join()];
  const parts = Object.entries({ user, password, host, port, dbname }).filter(([, value]) => value !== "");
  const given = new Map(parts.map(([name, value]) => [name, decoded(value)]));

  for (const pair of query.split("&").filter(Boolean)) {
    const [name = "", value] = splitOnce(pair, "=");
    if (value === undefined) throw invalidUrl('each parameter after the "?" must look like NAME=VALUE');
    const sslmode = SSL_MODE_OF[pair];
    if (sslmode) {
      if (!given.has("sslmode")) given.set("sslmode", sslmode);
    } else {
      // A "+" is itself, but "-c+" can only have come from a form's encoding of a space.
      given.set(
        decoded(name),
        decoded(name === "options" && value.includes("-c+") ? value.replaceAll("+", " ") : value),
      );
    }
  }
  return given;
}

function serversOf({ host, hostaddr, port }: Parameters): Server[] {
  const [names = [], addresses = [], ports = []] = [host, hostaddr, port].map((list) => list?.split(","));
  const count = Math.max(names.length, addresses.length, 1);
  if (host && hostaddr && names.length !== addresses.length) throw invalidUrl("give one hostaddr for each host");
  if (ports.length > 1 && ports.length !== count) throw invalidUrl("give one port, or one for each host");
  return Array.from({ length: count }).flatMap((_, index): Server[] => {
    const port = portOf(ports[ports.length > 1 ? index : 0]);
    const [name, address = name] = [names[index], addresses[index]].filter(Boolean);
    if (name && address) return [{ name, address, port }];
    // libpq's default is the socket, and pg's is localhost.
    const places = existsSync(`${SOCKET_FOLDER}/.s.PGSQL.${port}`) ? [SOCKET_FOLDER, "localhost"] : ["localhost"];
    return places.map((place) => ({ name: place, address: place, port, isGuess: true }));
  });
}

function portOf(text = ""): number {
  const port = text === "" ? DEFAULT_PORT : Number(/^\d+$/.exec(text)?.[0]);
  if (!(port >= 1 && port <= 65_535)) throw invalidUrl("a port must be a number from 1 to 65535");
  return port;
}

function unsupportedIn(given: Map<string, string>, env: NodeJS.ProcessEnv): string[] {
  const inUrl = [...given]
    .filter(([name, value]) => !Object.hasOwn(PARAMETERS, name) && !OTHERS[name]?.harmless?.test(value))
    .map(([name]) => (/^[a-z_]{1,40}$/i.test(name) ? name : "a parameter with an invalid name"));
  const inEnvironment = Object.entries(OTHERS).flatMap(([name, other]) => {
    const value = other && !given.has(name) && env[other.variable];
    return value && !other.harmless?.test(value) ? [other.variable] : [];
  });
  return [...inUrl, ...inEnvironment];
}

function splitOnce(text: string, separator: string): string[] {
  const at = text.indexOf(separator);
  return at < 0 ? [text] : [text.slice(0, at), text.slice(at + 1)];
}

/** A "%" that starts no escape stands for itself. */
function decoded(text: string): string {
  const value = text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
  if (value.includes("\0")) throw invalidUrl("it must not hold %00");
  return value;
}

function invalidUrl(problem: string): RetryableError {
  return new RetryableError(`The database cannot be used, as its URL is not valid: ${problem}.`);
}

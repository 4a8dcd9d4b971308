// What each `sslmode` means to libpq.
import { existsSync, readFileSync } from "node:fs";
import { isIP } from "node:net";
import { homedir } from "node:os";
import { join } from "node:path";
import { checkServerIdentity, type ConnectionOptions, type PeerCertificate } from "node:tls";
import { codeOf, RetryableError } from "../system/errors.js";
import type { PostgresUrl, Server } from "./postgres-url.js";

type Parameters = PostgresUrl["parameters"];

const DEFAULT_FILES = {
  sslrootcert: "root.crt",
  sslcrl: "root.crl",
  sslcert: "postgresql.crt",
  sslkey: "postgresql.key",
};

/** For each attempt at a server, in order, whether it uses TLS. */
export function tlsTries({ address }: Server, { sslmode }: Parameters): boolean[] {
  if (address.startsWith("/") || sslmode === "disable") return [false];
  if (sslmode === "allow") return [false, true];
  return sslmode === "prefer" ? [true, false] : [true];
}

/** The files are read for each connection, so a renewed certificate needs no restart. */
export function tlsOptions({ name }: Server, parameters: Parameters): ConnectionOptions {
  const { sslmode, sslrootcert } = parameters;
  const ca = sslrootcert === "system" ? undefined : fileOf(parameters, "sslrootcert");
  const cert = fileOf(parameters, "sslcert");
  // Anybody can get a certificate from a public authority, so with those only the name proves something.
  const checksName = sslmode === "verify-full" || (sslmode === "verify-ca" && !ca);
  return {
    ca,
    crl: ca && fileOf(parameters, "sslcrl"),
    cert,
    key: cert && fileOf(parameters, "sslkey"),
    passphrase: parameters.sslpassword,
    minVersion: parameters.ssl_min_protocol_version,
    maxVersion: parameters.ssl_max_protocol_version,
    servername: isIP(name) ? undefined : name,
    // A root certificate turns the check on in the weaker modes too.
    rejectUnauthorized: checksName || (ca !== undefined && sslmode !== "no-verify"),
    checkServerIdentity: (_host, certificate) => (checksName ? checkName(name, certificate) : undefined),
  };
}

/** Unlike Node, libpq finds an address in the common name where the certificate lists no addresses. */
function checkName(name: string, certificate: PeerCertificate): Error | undefined {
  const { subject, subjectaltname = "" } = certificate as Partial<PeerCertificate>;
  if (isIP(name) && !subjectaltname.includes("IP Address:") && subject?.CN === name) return undefined;
  return checkServerIdentity(name, certificate);
}

/** A file that is named must exist, although libpq would silently continue without it. */
function fileOf(parameters: Parameters, name: keyof typeof DEFAULT_FILES): Buffer | undefined {
  const path = parameters[name] ?? join(homedir(), ".postgresql", DEFAULT_FILES[name]);
  if (parameters[name] === undefined && !existsSync(path)) return undefined;
  try {
    return readFileSync(path);
  } catch (error) {
    throw new RetryableError(
      `The database cannot be used: its ${name}, ${path}, cannot be read (${codeOf(error) ?? ""}).`,
    );
  }
}

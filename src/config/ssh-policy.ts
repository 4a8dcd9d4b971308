// Which SSH algorithms the hub uses: a named set, in which a site may replace any list with its own.
import { z } from "zod";
import { choice, list, section } from "./values.js";

/** Each kind's setting, and its name in messages. `signature` is a user's, at log-in. */
export const ALGORITHM_KINDS = {
  kex: "key exchange",
  hostKey: "host key",
  cipher: "cipher",
  mac: "MAC",
  signature: "signature",
} as const;

export type AlgorithmKind = keyof typeof ALGORITHM_KINDS;
export type Algorithms = Record<AlgorithmKind, string[]>;

/** ssh2 can perform it only as a client. */
export const GROUP_EXCHANGE = "diffie-hellman-group-exchange-sha256";
/** As a signature or a host key algorithm, it means RSA with SHA-1. */
export const RSA_SHA1 = "ssh-rsa";

const SIGNATURES = [
  "ssh-ed25519",
  "ecdsa-sha2-nistp256",
  "ecdsa-sha2-nistp384",
  "ecdsa-sha2-nistp521",
  "rsa-sha2-512",
  "rsa-sha2-256",
  RSA_SHA1,
];

const compatible: Algorithms = {
  kex: [
    "curve25519-sha256@libssh.org",
    "curve25519-sha256",
    "ecdh-sha2-nistp256",
    "ecdh-sha2-nistp384",
    "ecdh-sha2-nistp521",
    "diffie-hellman-group14-sha256",
    "diffie-hellman-group15-sha512",
    "diffie-hellman-group16-sha512",
    "diffie-hellman-group17-sha512",
    "diffie-hellman-group18-sha512",
    GROUP_EXCHANGE,
  ],
  hostKey: SIGNATURES,
  cipher: [
    "aes128-gcm@openssh.com",
    "aes256-gcm@openssh.com",
    "aes128-ctr",
    "aes192-ctr",
    "aes256-ctr",
    "chacha20-poly1305@openssh.com",
  ],
  mac: [
    "hmac-sha2-256-etm@openssh.com",
    "hmac-sha2-512-etm@openssh.com",
    "hmac-sha1-etm@openssh.com",
    "hmac-sha2-256",
    "hmac-sha2-512",
    "hmac-sha1",
  ],
  signature: SIGNATURES,
};

/** In no named set. Only a site's own list turns them on. */
const BY_NAME_ONLY: Partial<Algorithms> = {
  kex: ["diffie-hellman-group14-sha1"],
  cipher: ["aes256-cbc", "aes192-cbc", "aes128-cbc"],
};

export function isWeak(name: string): boolean {
  return name === RSA_SHA1 || /sha1|-cbc$/.test(name);
}

function byKind<Value>(valueOf: (kind: AlgorithmKind) => Value): Record<AlgorithmKind, Value> {
  const kinds = Object.keys(ALGORITHM_KINDS) as AlgorithmKind[];
  return Object.fromEntries(kinds.map((kind) => [kind, valueOf(kind)])) as Record<AlgorithmKind, Value>;
}

const modern = byKind((kind) => compatible[kind].filter((name) => !isWeak(name)));
const nist = byKind((kind) => modern[kind].filter((name) => !/curve25519|chacha20/.test(name)));

export const ALGORITHM_SETS = { modern, nist, compatible };

const setName = choice("modern", "nist", "compatible");

function ownList(kind: AlgorithmKind, without?: string): z.ZodOptional<z.ZodType<string[]>> {
  const known = [...compatible[kind], ...(BY_NAME_ONLY[kind] ?? [])].filter((name) => name !== without);
  return list(choice(...known))
    .refine((names) => names.length > 0, "Name at least one, or leave the list out.")
    .optional();
}

type Written = { set: keyof typeof ALGORITHM_SETS } & Partial<Algorithms>;

/** Own lists start from `modern`, so that a list which is left out lets nothing weak in. */
function policy(group: z.ZodType<Written>): z.ZodType<Algorithms> {
  const asGroup = (given: unknown): unknown =>
    given === undefined || typeof given === "string" ? { set: given ?? "compatible" } : given;
  return z
    .preprocess(asGroup, group)
    .transform((written) => byKind((kind) => written[kind] ?? ALGORITHM_SETS[written.set][kind]));
}

const common = {
  set: setName.default("modern"),
  hostKey: ownList("hostKey"),
  cipher: ownList("cipher"),
  mac: ownList("mac"),
};

export const serverPolicy = policy(
  section({ ...common, kex: ownList("kex", GROUP_EXCHANGE), signature: ownList("signature") }),
);

/** The far server decides how the hub signs. */
export const remotePolicy = policy(section({ ...common, kex: ownList("kex") }));

/** The algorithms by which a key of this type can sign. */
export function signaturesBy(keyType: string): string[] {
  return keyType === RSA_SHA1 ? ["rsa-sha2-512", "rsa-sha2-256", RSA_SHA1] : [keyType];
}

/** What the built-in server offers under a policy, given the lines of its public host keys. */
export function offeredByServer(algorithms: Algorithms, publicHostKeys: string[]): Algorithms {
  const possible = publicHostKeys.flatMap((line) => signaturesBy(line.split(" ")[0] ?? ""));
  return {
    ...algorithms,
    kex: algorithms.kex.filter((name) => name !== GROUP_EXCHANGE),
    hostKey: algorithms.hostKey.filter((name) => possible.includes(name)),
  };
}

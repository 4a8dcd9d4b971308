import type { Counts } from "../records/findings.js";
import type { Finding } from "./validate.js";

export interface HubPartner {
  /** Also its SFTP user name. */
  id: string;
  exchange: "e4641" | "edits" | "ebt" | "feed";
  role?: string;
  /** Paths of public SSH keys. It can always log in with the hub's `sftp.privateKey` too. */
  sshKeyFiles?: string[];
  pgpKeyFile?: string;
  aesKeyFile?: string;
  /** Further settings, as in batchdock.yaml. */
  settings?: Record<string, unknown>;
}

export interface HubOptions {
  partners: HubPartner[];
  /** Where the business clock starts, such as "2026-03-02T10:00:00-06:00". */
  at?: string;
  /** A folder to make the site in and keep. Without it, the site is removed at `stop`. */
  site?: string;
}

/** As `batchdock files ID --json` gives it. */
export interface HubFile {
  id: string;
  partner: string;
  direction: "in" | "out";
  folder: string;
  name: string;
  format: string | null;
  status: "waiting" | "processing" | "processed" | "rejected" | "failed" | "delivered" | "cancelled" | "held";
  /** It is null for an output, and until an arrival is finished. */
  verdict: "accepted" | "partial" | "nothing-accepted" | "rejected" | "failed" | null;
  /** Present if the hub does not know whether a push arrived. */
  unconfirmed?: true;
  counts: Counts;
  /** For an output: the id of the arrival, or the name of the job, that made it. */
  cause: string | null;
  findings: Finding[];
}

export interface RunningHub {
  /** The site's folder, which every command takes as `--site`. */
  site: string;
  sftp: { host: string; port: number; privateKey: string; hostKey: string };
  /** The armored PGP key that partners encrypt to. */
  pgpKey: string;
  /** The path of something in a partner's mailbox. */
  mailbox(partner: string, ...names: string[]): string;
  /** Puts files or folders in a partner's mailbox, as an upload would. */
  submit(partner: string, folder: string, ...paths: string[]): Promise<void>;
  /** Resolves once a job's outputs are published. "sweep" processes all that has been sent. */
  run(job: string): Promise<void>;
  /** Advances the business clock. Each cut-off that it passes has been run when this resolves. */
  advanceTo(instant: string): Promise<void>;
  /** All files in and out, oldest first. */
  files(): Promise<HubFile[]>;
  stop(): Promise<void>;
}

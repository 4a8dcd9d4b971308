import { join, resolve } from "node:path";
import { CONFIG_NAME } from "./config-text.js";
import type { Lease } from "../store/locks.js";

export class SitePaths {
  readonly root: string;
  readonly config: string;
  readonly keys: string;
  readonly data: string;
  readonly database: string;
  /** Says that the data is in PostgreSQL, and in which database. */
  readonly postgresId: string;
  readonly lock: string;
  readonly control: string;
  /** What each daemon saves about the configuration that it is using. */
  readonly running: string;
  /** Log-ins and audit entries that wait for SQLite's write lock. */
  readonly deferred: string;
  /** Who changed the configuration, until that is in the audit trail. */
  readonly changeNotes: string;
  readonly vault: string;
  readonly scratch: string;
  /** One journal for each task in progress, or interrupted by a crash. */
  readonly journals: string;
  readonly mail: string;
  readonly logs: string;
  readonly mailboxes: string;
  /** Uploads that are still open. */
  readonly uploads: string;
  /** Where nodes list their open uploads for each other. */
  readonly openUploads: string;
  /** What was last uploaded under each name. */
  readonly lastUploads: string;
  /** Arrivals between the partner's folder and the vault. */
  readonly claims: string;
  /** Arrivals that could not be read into the vault. */
  readonly unreadable: string;
  /** Outputs that are ready for their rename. */
  readonly outgoing: string;
  /** Notes of downloads that are not in the database yet. */
  readonly collections: string;
  /** What a backup is about to copy. */
  readonly snapshots: string;
  readonly layouts: string;

  /** With a lease, the mailboxes and the vault are reached through its link, and so only for as long as it lasts. */
  constructor(root: string, lease?: Lease) {
    this.root = resolve(root);
    this.config = join(this.root, CONFIG_NAME);
    this.keys = join(this.root, "keys");
    this.data = join(this.root, "data");
    this.database = join(this.data, "batchdock.db");
    this.postgresId = join(this.data, "postgres.id");
    this.lock = join(this.data, "site.lock");
    this.control = join(this.data, "control.json");
    this.running = join(this.data, "running");
    this.deferred = join(this.data, "deferred");
    const shared = lease ? this.leaseLink(lease) : this.data;
    this.vault = join(shared, "vault");
    this.scratch = join(this.data, "tmp");
    this.journals = join(shared, "tasks");
    this.mail = join(this.data, "mail");
    this.changeNotes = join(this.data, "config-changes");
    this.logs = join(this.data, "logs");
    this.lastUploads = join(this.data, "last-uploads");
    this.mailboxes = join(shared, "mailboxes");
    // Beside the mailboxes, so that a rename reaches them, and under a name that no partner can have.
    const transit = join(this.mailboxes, ".transit");
    this.uploads = join(transit, "uploads");
    this.openUploads = join(transit, "open");
    this.claims = join(transit, "claims");
    this.unreadable = join(transit, "unreadable");
    this.outgoing = join(transit, "outgoing");
    this.collections = join(transit, "collections");
    this.snapshots = join(transit, "snapshots");
    this.layouts = join(this.root, "layouts");
  }

  leaseLink({ lane, epoch }: Lease): string {
    return join(this.data, "leases", encodeURIComponent(lane), String(epoch));
  }

  mailbox(partnerId: string, ...below: string[]): string {
    return join(this.mailboxes, partnerId, ...below);
  }
}

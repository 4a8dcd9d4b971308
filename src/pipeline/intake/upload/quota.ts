import type { Site } from "../../../site/site.js";
import { walk } from "../../../contract/mailbox-walk.js";
import { formatSize } from "../../../system/bytes.js";
import { sumOf } from "../../../system/collections.js";
import { KeyedQueue } from "../../../system/keyed-queue.js";
import { overLimit } from "../../mailbox/errors.js";

interface Usage {
  /** As last measured, with what has been added since. Files that have gone since are still in it. */
  bytes: number;
  entries: number;
  measuredAt: number;
  /** The bytes of the uploads that are open. */
  openBytes: number;
}

const MEASUREMENT_VALID_MS = 60_000;

interface QuotaDeps {
  readonly site: Site;
}

/** Keeps a mailbox within its limits. It is measured again only when the figure is old, or seems to pass a limit. */
export class MailboxQuota {
  private readonly usages = new Map<string, Usage>();
  private readonly measuring = new KeyedQueue();

  constructor(private readonly deps: QuotaDeps) {}

  async addEntry(partnerId: string): Promise<void> {
    const { mailboxEntries } = this.deps.site.config.limits;
    const usage = await this.usageWithRoom(partnerId, ({ entries }) => entries < mailboxEntries);
    if (!usage)
      throw overLimit(`The mailbox has reached its limit of ${mailboxEntries} entries (limits.mailboxEntries)`);
    usage.entries++;
  }

  async addOpenBytes(partnerId: string, count: number): Promise<void> {
    const { mailboxBytes } = this.deps.site.config.limits;
    const usage = await this.usageWithRoom(
      partnerId,
      ({ bytes, openBytes }) => bytes + openBytes + count <= mailboxBytes,
    );
    if (!usage)
      throw overLimit(`The mailbox would pass its limit of ${formatSize(mailboxBytes)} (limits.mailboxBytes)`);
    usage.openBytes += count;
  }

  uploadEnded(partnerId: string, count: number, isPlaced: boolean): void {
    const usage = this.usageOf(partnerId);
    usage.openBytes -= count;
    if (isPlaced) usage.bytes += count;
  }

  private usageOf(partnerId: string): Usage {
    const usage = this.usages.get(partnerId) ?? { bytes: 0, entries: 0, openBytes: 0, measuredAt: -Infinity };
    this.usages.set(partnerId, usage);
    return usage;
  }

  private async usageWithRoom(partnerId: string, hasRoom: (usage: Usage) => boolean): Promise<Usage | undefined> {
    const usage = this.usageOf(partnerId);
    if (performance.now() - usage.measuredAt < MEASUREMENT_VALID_MS && hasRoom(usage)) return usage;
    // Far from the limits an old figure will do, so that a mailbox with many files does not slow its next upload.
    const doubled = { ...usage, bytes: usage.bytes * 2, entries: usage.entries * 2 };
    if (usage.measuredAt === -Infinity || !hasRoom(doubled)) await this.measure(partnerId, usage);
    else if (!this.measuring.isBusy(partnerId)) this.measure(partnerId, usage).catch(() => undefined);
    return hasRoom(usage) ? usage : undefined;
  }

  private measure(partnerId: string, usage: Usage): Promise<void> {
    return this.measuring.coalesce(partnerId, async () => {
      const found = await walk(this.deps.site.paths.mailbox(partnerId), { onDenied: () => undefined });
      const entries = found.filter(({ name }) => name.includes("/"));
      usage.bytes = sumOf(entries, ({ stats }) => (stats.isFile() ? Number(stats.size) : 0));
      usage.entries = entries.length;
      usage.measuredAt = performance.now();
    });
  }
}

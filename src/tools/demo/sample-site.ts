import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { generateSshKey, parsePublicSshKey } from "../../crypto/ssh-keys.js";
import type { Daemon } from "../../server/daemon.js";
import { addPartner, type NewPartner } from "../../site/partners/add-partner.js";
import { DemoClient } from "./client.js";
import { waitFor } from "./wait-for.js";

/** A running sample site, on which the demo acts as each exchange's partners. */
export class SampleSite {
  private readonly sshKey = generateSshKey("ed25519");
  readonly root: string;
  /** The partners' own keys, which a real hub would never hold. */
  readonly partnerKeys: string;

  constructor(readonly daemon: Daemon) {
    this.root = daemon.hub.site.paths.root;
    this.partnerKeys = join(this.root, "demo-partners");
  }

  private get hostKeyLine(): string {
    return this.daemon.hub.site.keys.file("keys/ssh_host_ed25519_key.pub").toString().trim();
  }

  async prepare(): Promise<void> {
    await mkdir(this.partnerKeys, { mode: 0o700 });
    await this.saveKey("id_ed25519", this.sshKey.private);
    await this.saveKey("id_ed25519.pub", this.sshKey.public);
    await this.saveKey("known_hosts", `[127.0.0.1]:${this.daemon.sftpPort ?? 0} ${this.hostKeyLine}\n`);
  }

  async saveKey(name: string, content: string): Promise<string> {
    const path = join(this.partnerKeys, name);
    await writeFile(path, content, { mode: 0o600 });
    return path;
  }

  async partner(partner: Omit<NewPartner, "sshKeyFiles">): Promise<DemoClient> {
    const sshKeyFiles = [join(this.partnerKeys, "id_ed25519.pub")];
    await addPartner(this.root, { ...partner, sshKeyFiles, email: [`batch@${partner.id}.example`] });
    const hostKey = parsePublicSshKey(this.hostKeyLine).getPublicSSH();
    return new DemoClient({
      port: this.daemon.sftpPort ?? 0,
      username: partner.id,
      privateKey: this.sshKey.private,
      hostKey,
    });
  }

  /** Waits for a mail whose subject begins with `start`, and returns the subject. */
  awaitMail(start: string): Promise<string> {
    const folder = this.daemon.hub.site.paths.mail;
    return waitFor(async () => {
      const names = (await readdir(folder)).filter((name) => name.endsWith(".eml"));
      const mails = await Promise.all(names.map((name) => readFile(join(folder, name), "utf8")));
      return mails.map((mail) => /^Subject: (.*)/m.exec(mail)?.[1]).find((subject) => subject?.startsWith(start));
    }, `No mail "${start}" was sent.`);
  }

  say(who: string, what: string): void {
    console.log(`  ${who.padEnd(11)} ${what}`);
  }
}

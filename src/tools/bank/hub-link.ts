import { readdir, readFile, rm } from "node:fs/promises";
import { join, posix } from "node:path";
import type { PushOutcome } from "../../contract/delivery.js";
import { parseHostKeyPin } from "../../crypto/ssh-keys.js";
import { openPrivateSshKey } from "../../crypto/ssh-private-keys.js";
import { hasSuffix, isTemporary, MARKER_SUFFIX } from "../../contract/mailbox-names.js";
import { decodeText } from "../../records/encodings.js";
import { pushToServer, isRenaming } from "../../pipeline/sftp-client/push-file.js";
import type { RemoteLogin } from "../../pipeline/sftp-client/remote-login.js";
import { refusalOf } from "../../pipeline/sftp-client/remote-refusal.js";
import { connectToServer } from "../../pipeline/sftp-client/remote-connect.js";
import type { RemoteServer } from "../../pipeline/sftp-client/remote-server.js";
import { moveSynced } from "../../system/durable.js";
import { aboutFile, UserError } from "../../system/errors.js";
import type { Journal, OutgoingFile } from "./journal.js";

export interface HubAddress {
  /** USER@HOST, with :PORT where it is not 22. */
  hub: string;
  sshKey?: string;
  /** A fingerprint, or a file of public keys. */
  hostKey?: string;
}

/** A bank's side of its mailbox. Each call is one session, so none stays open while the export is read. */
export class HubLink {
  private constructor(private readonly login: RemoteLogin) {}

  static async to({ hub, sshKey, hostKey }: HubAddress): Promise<HubLink> {
    const [, user, bracketed, plain, port = "22"] =
      /^(?:sftp:\/\/)?(.+)@(?:\[(.+)\]|([^:/]+))(?::(\d{1,5}))?\/?$/.exec(hub) ?? [];
    const host = bracketed ?? plain;
    if (!user || !host || Number(port) > 65_535) throw new UserError("Give --hub as USER@HOST or USER@HOST:PORT.");
    if (!sshKey || !hostKey)
      throw new UserError("--hub needs --ssh-key, to log in, and --host-key, to verify the hub.");
    const { privateKey } = await aboutFile(sshKey, async () => openPrivateSshKey(await readFile(sshKey)));
    const hostKeys = await aboutFile(hostKey, async () => {
      const text = hostKey.startsWith("SHA256:") ? hostKey : decodeText(await readFile(hostKey));
      const pins = text
        .trim()
        .split("\n")
        .filter((line, index) => !/^\s*(#|$)/.test(line) || (index === 0 && line === ""));
      pins.forEach(parseHostKeyPin);
      return pins;
    });
    return new HubLink({ host, port: Number(port), user, privateKey, hostKeys, timeoutSeconds: 60 });
  }

  get name(): string {
    return `${this.login.user}@${this.login.host}:${this.login.port}`;
  }

  /** Deletes a file from the hub only once it is safely stored here. Returns the paths of all unanswered files. */
  async pull({ incoming }: Journal): Promise<string[]> {
    await this.session(async (server) => {
      for (const { name, kind, size } of await server.list("requests")) {
        if (kind !== "file" || isTemporary(name) || hasSuffix(name, MARKER_SUFFIX) || size === 0 || /[/\\]/.test(name))
          continue;
        const [remotePath, draft] = [posix.join("requests", name), join(incoming, ".download")];
        await server.download(remotePath, draft);
        await moveSynced(draft, join(incoming, name));
        // If the hub does not allow deleting, the file is downloaded again, and the journal skips its answered
        // requests.
        await refusalOf(server.remove(remotePath));
      }
    });
    await rm(join(incoming, ".download"), { force: true });
    return (await readdir(incoming)).sort().map((name) => join(incoming, name));
  }

  push(journal: Journal, file: OutgoingFile): Promise<PushOutcome> {
    return this.session((server) =>
      pushToServer(server, {
        localPath: join(journal.outgoing, file.id),
        remotePath: posix.join("responses", file.target),
        temporarySuffix: ".part",
        // A hub ignores temporary names, so only the rename delivers a file.
        stage: file.stage === "uploaded" ? "renaming" : undefined,
        saveStage: (stage) => Promise.resolve(journal.noteStage(file, isRenaming(stage) ? "uploaded" : "written")),
      }),
    );
  }

  private async session<Result>(work: (server: RemoteServer) => Promise<Result>): Promise<Result> {
    const server = await connectToServer(this.login);
    return work(server).finally(() => server.close());
  }
}

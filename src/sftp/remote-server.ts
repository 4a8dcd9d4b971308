// The client's side of SFTP, for pushing to a partner and for a bank that talks to its hub.
import { createWriteStream } from "node:fs";
import { posix } from "node:path";
import { promisify } from "node:util";
import SftpClient from "ssh2-sftp-client";
import { codeOf, messageOf, UserError } from "../system/errors.js";
import { printable } from "../system/text.js";
import { logIn, type RemoteLogin, type RemoteSession } from "./remote-login.js";
import { RemoteRefusal } from "./remote-refusal.js";
import { STATUS } from "./status.js";

/** A drop box that takes uploads alone hides whether a file is there. */
export type RemoteSize = number | "missing" | "hidden";

export class RemoteServer {
  private readonly client: SftpClient;

  private constructor(
    private readonly session: RemoteSession,
    readonly address: string,
  ) {
    this.client = session.client;
  }

  static async connect(login: RemoteLogin): Promise<RemoteServer> {
    return new RemoteServer(await logIn(login), `${login.host}:${login.port}`);
  }

  async filesIn(folder: string): Promise<{ name: string; size: number }[]> {
    const entries = await this.ask(`list ${folder}`, () => this.client.list(folder));
    return entries.filter(({ type }) => type === "-").sort((a, b) => a.modifyTime - b.modifyTime);
  }

  async sizeOf(path: string): Promise<RemoteSize> {
    const { sftp } = this.session;
    try {
      // The library's own stat reports any failure as a missing file, which here would mean "delivered".
      return (await this.ask(`look at ${path}`, () => promisify(sftp.stat.bind(sftp))(path))).size;
    } catch (error) {
      if (!(error instanceof RemoteRefusal)) throw error;
      return error.isMissing ? "missing" : "hidden";
    }
  }

  async download(path: string, localPath: string): Promise<void> {
    const file = createWriteStream(localPath, { mode: 0o600, flush: true });
    const closed = new Promise<void>((resolve, reject) => file.on("close", resolve).on("error", reject));
    try {
      await Promise.all([this.ask(`download ${path}`, () => this.client.get(path, file)), closed]);
    } finally {
      file.destroy();
    }
  }

  /** `local` is a path, or the content itself. */
  async upload(local: string | Buffer, path: string): Promise<void> {
    const options = { writeStreamOptions: { mode: 0o644 } };
    await this.ask(`write in ${posix.dirname(path)}`, () => this.client.put(local, path, options));
    await this.syncIfAble(path);
  }

  /** Replaces whatever has the new name. */
  async rename(from: string, to: string): Promise<void> {
    const what = `rename a file in ${posix.dirname(from)}`;
    if (this.session.offers("posix-rename@openssh.com")) {
      await this.ask(what, () => this.client.posixRename(from, to));
      return;
    }
    try {
      await this.ask(what, () => this.client.rename(from, to));
    } catch (error) {
      if (!(error instanceof RemoteRefusal) || error.isMissing || typeof (await this.sizeOf(to)) !== "number")
        throw error;
      await this.remove(to);
      await this.ask(what, () => this.client.rename(from, to));
    }
  }

  async remove(path: string): Promise<void> {
    await this.ask(`delete ${path}`, () => this.client.delete(path));
  }

  async makeFolder(path: string): Promise<void> {
    await this.ask(`make the folder ${path}`, () => this.client.mkdir(path, true));
  }

  close(): Promise<void> {
    return this.session.close();
  }

  /** Only OpenSSH can be asked to sync, and a write-only folder may refuse even that. */
  private async syncIfAble(path: string): Promise<void> {
    if (!this.session.offers("fsync@openssh.com")) return;
    const { sftp } = this.session;
    const open = promisify<string, "r+", Buffer>(sftp.open.bind(sftp));
    const handle = await this.ask(`open ${path}`, () => open(path, "r+")).catch((error: unknown) => {
      if (!(error instanceof RemoteRefusal)) throw error;
    });
    if (!handle) return;
    await this.ask(`sync ${path}`, () => promisify(sftp.ext_openssh_fsync.bind(sftp))(handle));
    await this.ask(`close ${path}`, () => promisify(sftp.close.bind(sftp))(handle));
  }

  private async ask<Result>(what: string, request: () => Promise<Result>): Promise<Result> {
    try {
      return await this.session.whileConnected(request);
    } catch (error) {
      const status = Number(codeOf(error));
      const said = STATUS_TEXTS[status];
      if (said) throw new RemoteRefusal(printable(`${this.address} would not ${what}: ${said}.`), status === MISSING);
      throw new UserError(
        printable(`Could not ${what} on ${this.address}: ${this.session.endedBy() ?? messageOf(error)}.`),
      );
    }
  }
}

const MISSING: number = STATUS.NO_SUCH_FILE;

const STATUS_TEXTS: Record<number, string | undefined> = {
  [STATUS.NO_SUCH_FILE]: "there is no such file or folder",
  [STATUS.PERMISSION_DENIED]: "permission is denied",
  [STATUS.FAILURE]: "it reports a failure, such as a full disk",
  [STATUS.OP_UNSUPPORTED]: "it does not support that",
};

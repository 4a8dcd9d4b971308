// Makes a file appear once on another server. It is written under a temporary name, closed, checked and renamed.
//
// Two requests can deliver it: the rename, and on some servers already the close. The caller saves each stage before
// its request is sent. After an interruption, a file that reached neither stage is simply sent again. Any other is sent
// again only if its temporary file is still there, which proves that nobody has taken it. Otherwise the outcome is
// `unconfirmed`, unless the file is found under its final name: asking the partner costs less than a file that is
// applied twice.
import { stat } from "node:fs/promises";
import type { PushOutcome, PushStage } from "../../contract/delivery.js";
import { crashPoint } from "../../system/crash-points.js";
import { RetryableError } from "../../system/errors.js";
import { createFile, hasContent, NameTaken, verifyUpload, type PushFile } from "./push-steps.js";
import { refusalOf, RemoteRefusal } from "./remote-refusal.js";
import type { RemoteServer, RemoteSize } from "./remote-server.js";

export function mayHaveArrived(stage: PushStage | undefined): boolean {
  return stage !== undefined && stage !== "writing";
}

export function isRenaming(stage: PushStage | undefined): boolean {
  return stage === "renaming" || stage === "replacing";
}

export async function pushToServer(server: RemoteServer, pushFile: PushFile): Promise<PushOutcome> {
  const attempt = new PushAttempt(server, pushFile, (await stat(pushFile.localPath)).size);
  return (await attempt.resume()) ?? attempt.send();
}

/** Only finishes an interrupted push. Returns `undefined` if the file must be sent again. */
export async function resumePush(server: RemoteServer, pushFile: PushFile): Promise<PushOutcome | undefined> {
  return new PushAttempt(server, pushFile, (await stat(pushFile.localPath)).size).resume();
}

class PushAttempt {
  private readonly temporaryPath: string;
  private readonly asidePath: string;
  private stage: PushStage | undefined;

  constructor(
    private readonly server: RemoteServer,
    private readonly pushFile: PushFile,
    private readonly size: number,
  ) {
    this.temporaryPath = pushFile.remotePath + pushFile.temporarySuffix;
    this.asidePath = `${pushFile.remotePath}.old${pushFile.temporarySuffix}`;
    this.stage = pushFile.stage;
  }

  /** Resumes an interrupted attempt. Returns `undefined` if the file must be sent again. */
  async resume(): Promise<PushOutcome | undefined> {
    const { server, stage, size } = this;
    if (!mayHaveArrived(stage)) return undefined;
    const left = await server.sizeOf(this.temporaryPath);
    if (stage === "closing" && left === size) return this.checkAndRename(left);
    if (isRenaming(stage)) {
      if (left === "missing" && typeof (await server.sizeOf(this.pushFile.remotePath)) === "number")
        return this.checkFinalName();
      if (
        this.pushFile.neverReplace &&
        left === size &&
        this.isBlockedBy(await server.sizeOf(this.pushFile.remotePath), left)
      ) {
        // A server that renames by copying may have stopped halfway.
        if (!(await hasContent(server, this.pushFile))) return this.giveWay(left);
        await refusalOf(server.remove(this.temporaryPath));
        return "confirmed";
      }
      // Some servers report every file as missing, so try the rename itself.
      if (left === size || typeof left !== "number") return this.rename();
    }
    const removal = await this.removeTemporary(left);
    if (removal === "stays" && left === "hidden") return (await this.provesUntaken()) ? undefined : "unconfirmed";
    return removal === "gone" ? "unconfirmed" : undefined;
  }

  async send(): Promise<PushOutcome> {
    const { server, temporaryPath } = this;
    await this.save("writing");
    try {
      await createFile(server, temporaryPath, { makesFolder: this.pushFile.makesFolder });
      await server.write(temporaryPath, this.pushFile.localPath);
      // The file is complete, so from here a server may also take it when the connection ends.
      await this.save("closing");
      crashPoint("push.written");
      await server.sync(temporaryPath);
      await server.closeFile(temporaryPath);
    } catch (error) {
      // An incomplete file is never closed, because some servers deliver a file when it is closed.
      if (error instanceof RemoteRefusal) await this.save(undefined);
      if (!mayHaveArrived(this.stage)) await server.remove(temporaryPath).catch(() => undefined);
      throw error;
    }
    crashPoint("push.uploaded");
    return this.checkAndRename(await server.sizeOf(temporaryPath));
  }

  private async checkAndRename(arrived: RemoteSize): Promise<PushOutcome> {
    const mismatch = await verifyUpload(this.server, this.pushFile, {
      path: this.temporaryPath,
      size: this.size,
      arrived,
    });
    if (mismatch) {
      const removal = await this.removeTemporary(arrived);
      if (removal === "gone") return "unconfirmed";
      if (removal === "stays") await this.save(undefined);
      throw mismatch;
    }
    const inTheWay = await this.server.sizeOf(this.pushFile.remotePath);
    if (this.isBlockedBy(inTheWay, arrived)) return this.giveWay(arrived);
    await this.save(inTheWay === this.size ? "replacing" : "renaming");
    crashPoint("push.noted");
    return this.rename();
  }

  /** Where the temporary file can be seen, a name that gives no size is a folder's. */
  private isBlockedBy(found: RemoteSize, temporary: RemoteSize): boolean {
    if (!this.pushFile.neverReplace) return false;
    return typeof found === "number" || (found === "hidden" && typeof temporary === "number");
  }

  private async giveWay(temporary: RemoteSize): Promise<PushOutcome> {
    if ((await this.removeTemporary(temporary)) === "gone") return "unconfirmed";
    await this.save(undefined);
    throw new NameTaken(`${this.server.address} already has ${this.pushFile.remotePath}, which is not replaced.`);
  }

  private async rename(): Promise<PushOutcome> {
    const refusal = await refusalOf(this.renameOver());
    if (refusal) {
      const left = await this.server.sizeOf(this.temporaryPath);
      const isMissing = refusal.kind === "missing";
      if (isMissing && left === "missing") return this.checkFinalName();
      if ((await this.removeTemporary(isMissing && left === "hidden" ? "missing" : left)) === "gone")
        return this.checkFinalName();
      const { renameAdvice } = this.pushFile;
      throw renameAdvice ? new RemoteRefusal(`${refusal.message} ${renameAdvice}`, refusal.kind) : refusal;
    }
    crashPoint("push.renamed");
    // The server has answered, so a connection that breaks now changes nothing.
    if (await this.isStillUnrenamed().catch(() => false))
      throw new RetryableError(`${this.server.address} accepted a rename, and left the file under its temporary name.`);
    return "confirmed";
  }

  /** A file that is in the way is renamed before it is removed, so that a server which refuses all renames keeps it. */
  private async renameOver(): Promise<void> {
    const { server, temporaryPath, asidePath } = this;
    const { remotePath, neverReplace } = this.pushFile;
    if (neverReplace) return server.rename(temporaryPath, remotePath, { ifFree: true });
    const refusal = await refusalOf(server.rename(temporaryPath, remotePath));
    if (!refusal) return;
    if (refusal.kind === "missing") throw refusal;
    for (const path of [temporaryPath, remotePath]) if (typeof (await server.sizeOf(path)) !== "number") throw refusal;
    await refusalOf(server.remove(asidePath));
    if (await refusalOf(server.rename(remotePath, asidePath))) throw refusal;
    await refusalOf(server.remove(asidePath));
    await server.rename(temporaryPath, remotePath);
  }

  private async isStillUnrenamed(): Promise<boolean> {
    if ((await this.server.sizeOf(this.temporaryPath)) !== this.size) return false;
    return this.stage === "replacing" || (await this.server.sizeOf(this.pushFile.remotePath)) !== this.size;
  }

  /** For a file whose temporary name is gone although no rename was confirmed. */
  private async checkFinalName(): Promise<PushOutcome> {
    const isThere = this.stage === "renaming" && (await this.server.sizeOf(this.pushFile.remotePath)) === this.size;
    return isThere ? "confirmed" : "unconfirmed";
  }

  /** Removes the temporary file. Unlike a stat, that also proves that nobody takes it afterwards. */
  private async removeTemporary(seen: RemoteSize): Promise<"removed" | "gone" | "stays"> {
    const remove = (): Promise<RemoteRefusal | undefined> => refusalOf(this.server.remove(this.temporaryPath));
    const refusal = await remove();
    if (refusal) return refusal.kind === "missing" || seen === "missing" ? "gone" : "stays";
    // Some servers report success for removing a missing file. A second removal shows whether this one does.
    if (seen === "missing" && !(await remove())) return "gone";
    await this.save(undefined);
    return "removed";
  }

  /** If a drop box allows neither stat nor remove, a rename there and back proves that nobody has taken the file. */
  private async provesUntaken(): Promise<boolean> {
    const { server, temporaryPath, asidePath } = this;
    const movesAside = async (): Promise<boolean> => !(await refusalOf(server.rename(temporaryPath, asidePath)));
    // If the same rename succeeds twice, the server's replies prove nothing.
    if (!(await movesAside()) || (await movesAside())) return false;
    await this.save(undefined);
    await refusalOf(server.rename(asidePath, temporaryPath));
    return true;
  }

  private async save(stage: PushStage | undefined): Promise<void> {
    await this.pushFile.saveStage(stage);
    this.stage = stage;
  }
}

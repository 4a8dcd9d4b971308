import { rm } from "node:fs/promises";
import { posix } from "node:path";
import type { Partner, Push } from "../config/schema.js";
import type { HubContext } from "../daemon/context.js";
import { folderOf } from "../exchanges/index.js";
import { handOver, type Parcel } from "../sftp/hand-over.js";
import type { RemoteServer } from "../sftp/remote-server.js";
import type { Site } from "../site/site.js";

export function pushFor(partner: Partner, folder: string): Push | undefined {
  return folderOf(partner, folder)?.staysOnHub ? undefined : partner.push;
}

export function remoteFolder(push: Push, folder: string): string {
  return Object.entries(push.folders).find(([name]) => name.toLowerCase() === folder.toLowerCase())?.[1] ?? push.folder;
}

export async function connectTo({ keys }: Site, push: Push, signal?: AbortSignal): Promise<RemoteServer> {
  const { RemoteServer } = await import("../sftp/remote-server.js");
  const { privateKey, passphrase } = await keys.pushKey(push);
  return RemoteServer.connect({ ...push, hostKeys: push.hostKey, privateKey, passphrase, signal });
}

/** Takes one partner's staged outputs to its own server, over one connection. */
export class Courier {
  private open: { push: Push; server: RemoteServer } | undefined;

  constructor(private readonly context: HubContext) {}

  /** The staged file goes last, so that here too its absence means that it was delivered. */
  async deliver(
    push: Push,
    { folder, name }: { folder: string; name: string },
    parcel: Pick<Parcel, "localPath" | "uploaded" | "noteUploaded">,
  ): Promise<"confirmed" | "unconfirmed"> {
    if (this.open?.push !== push) await this.close();
    this.open ??= { push, server: await connectTo(this.context.site, push, this.context.stopSignal) };
    const { server } = this.open;
    const remotePath = posix.join(remoteFolder(push, folder), name);
    if (name.includes("/")) await server.makeFolder(posix.dirname(remotePath));
    const result = await handOver(server, { ...parcel, remotePath, temporarySuffix: push.temporarySuffix });
    await rm(parcel.localPath);
    return result;
  }

  async close(): Promise<void> {
    await this.open?.server.close();
    this.open = undefined;
  }
}

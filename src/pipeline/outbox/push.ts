import { posix } from "node:path";
import type { PushOutcome } from "../../contract/delivery.js";
import type { Partner, Push } from "../../config/schema.js";
import { folderOf } from "../../exchanges/index.js";
import { mayHaveArrived } from "../sftp-client/push-file.js";
import { leftoverOf } from "../sftp-client/push-in-place.js";
import { OutputPush, type PushedOutput } from "./push-output.js";
import { refusalOf } from "../sftp-client/remote-refusal.js";
import { connectAsConfigured } from "../sftp-client/remote-connect.js";
import type { RemoteServer } from "../sftp-client/remote-server.js";
import type { Site } from "../../site/site.js";

/** An interrupted close or rename has an unknown outcome, so it gets this long to finish. */
const GRACE_MS = 5000;
const WITHDRAWAL_MS = 30_000;
const CANCEL_CHECK_MS = 1000;

export interface Place {
  folder: string;
  name: string;
}

export function pushFor(partner: Partner, folder: string): Push | undefined {
  return folderOf(partner, folder)?.staysOnHub ? undefined : partner.push;
}

export function remoteFolder(push: Push, folder: string): string {
  return Object.entries(push.folders).find(([name]) => name.toLowerCase() === folder.toLowerCase())?.[1] ?? push.folder;
}

function remotePathOf(push: Push, { folder, name }: Place): string {
  return posix.join(remoteFolder(push, folder), name);
}

export function connectTo(site: Site, push: Push, signal?: AbortSignal): Promise<RemoteServer> {
  return connectAsConfigured(site, "push", push, signal);
}

interface PushClientDeps {
  readonly site: Site;
  readonly stopSignal: AbortSignal;
}

/** Pushes one partner's staged outputs to the partner's server, over one connection. */
export class PushClient {
  private open: { push: Push; server: RemoteServer } | undefined;
  private connectionAbort = new AbortController();

  constructor(private readonly deps: PushClientDeps) {}

  /** A cancel may come through another node, so `isCancelled` is polled. */
  async deliver(
    push: Push,
    folder: string,
    output: PushedOutput,
    isCancelled: () => Promise<boolean>,
  ): Promise<PushOutcome> {
    let isCompleting = false;
    const saveStage: PushedOutput["saveStage"] = (stage, inPlace) => {
      isCompleting = mayHaveArrived(stage);
      return output.saveStage(stage, inPlace);
    };
    const work = (server: RemoteServer): Promise<PushOutcome> => {
      isCompleting = mayHaveArrived(output.stage);
      return new OutputPush(server, push, remoteFolder(push, folder), { ...output, saveStage }).run();
    };
    return this.onServer(push, work, { isCancelled, needsGrace: () => isCompleting });
  }

  existsOnServer(push: Push, place: Place, isCancelled: () => Promise<boolean>): Promise<boolean> {
    const exists = async (server: RemoteServer): Promise<boolean> =>
      typeof (await server.sizeOf(remotePathOf(push, place))) === "number";
    return this.onServer(push, exists, { isCancelled });
  }

  /** Removes the temporary or partial file of a cancelled push. A whole file under its final name stays. Never throws. */
  async withdraw(
    push: Push,
    place: Place,
    { localPath, stage, inPlace }: Pick<PushedOutput, "localPath" | "stage" | "inPlace">,
  ): Promise<"removed" | "gone" | "unreached"> {
    const path = remotePathOf(push, place) + (inPlace ? "" : push.temporarySuffix);
    const remove = async (server: RemoteServer): Promise<"removed" | "gone"> => {
      if (inPlace && (await leftoverOf(server, { remotePath: path, localPath, stage })) !== "part") return "gone";
      const seen = await server.sizeOf(path);
      return (await refusalOf(server.remove(path), "missing")) || seen === "missing" ? "gone" : "removed";
    };
    const timeout = setTimeout(() => this.connectionAbort.abort(new Error("it took too long")), WITHDRAWAL_MS);
    return this.onServer(push, remove)
      .catch(() => "unreached" as const)
      .finally(() => clearTimeout(timeout));
  }

  async close(): Promise<void> {
    await this.open?.server.close();
    this.open = undefined;
  }

  private async onServer<Result>(
    push: Push,
    work: (server: RemoteServer) => Promise<Result>,
    { isCancelled, needsGrace }: { isCancelled?: () => Promise<boolean>; needsGrace?: () => boolean } = {},
  ): Promise<Result> {
    const { site, stopSignal } = this.deps;
    if (this.open?.push !== push || !this.open.server.isOpen) await this.close();
    if (!this.open) this.connectionAbort = new AbortController();

    let isOver = false;
    let grace: NodeJS.Timeout | undefined;
    const abort = (cause: string): void => {
      if (isOver) return;
      const drop = (): void => this.connectionAbort.abort(new Error(cause));
      if (needsGrace?.()) grace ??= setTimeout(drop, GRACE_MS);
      else drop();
    };
    const onStop = (): void => abort("batchdock is stopping");
    const checkCancel = async (): Promise<void> => {
      if (await isCancelled?.().catch(() => false)) abort("the push was cancelled");
    };
    const cancelChecks = setInterval(() => void checkCancel(), CANCEL_CHECK_MS);
    stopSignal.addEventListener("abort", onStop);
    try {
      if (stopSignal.aborted) onStop();
      this.open ??= { push, server: await connectTo(site, push, this.connectionAbort.signal) };
      return await work(this.open.server);
    } catch (error) {
      // The connection may still have a file open.
      await this.close();
      throw error;
    } finally {
      isOver = true;
      stopSignal.removeEventListener("abort", onStop);
      clearInterval(cancelChecks);
      clearTimeout(grace);
    }
  }
}

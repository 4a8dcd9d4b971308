// One output's push over an open connection: finishing an interrupted try, choosing a name, the file, and its marker.
import { posix } from "node:path";
import type { Push } from "../../config/schema.js";
import type { PushOutcome, PushStage } from "../../contract/delivery.js";
import { freeName } from "../../contract/output-names.js";
import { crashPoint } from "../../system/crash-points.js";
import { pushToServer, resumePush } from "../sftp-client/push-file.js";
import { pushInPlace, resumeInPlace, type InPlaceFile } from "../sftp-client/push-in-place.js";
import { pushMarker, removeOldMarker } from "../sftp-client/push-marker.js";
import { NameTaken } from "../sftp-client/push-steps.js";
import { refusalOf, RemoteRefusal } from "../sftp-client/remote-refusal.js";
import type { RemoteServer } from "../sftp-client/remote-server.js";

/** Bounds the uploads to a server that calls a name free, and then taken. */
const MAX_NAMES_TRIED = 5;

/** For an output that replaces no file. */
export interface Numbering {
  /** The name without a number. */
  wanted: string;
  /** Whether an earlier try chose the present name, so that a temporary file under it is the output's own. */
  isChosen: boolean;
  /** Whether the hub has pushed another file to the partner under this name. */
  wasPushed(name: string): Promise<boolean>;
  /** Must survive a crash. */
  saveName(name: string): Promise<void>;
}

export interface PushedOutput {
  localPath: string;
  name: string;
  stage: PushStage | undefined;
  /** Whether the try that reached `stage` used no rename. The setting may have changed since. */
  inPlace: boolean;
  marker: string | undefined;
  numbering: Numbering | undefined;
  /** Must survive a crash. */
  saveStage(stage: PushStage | undefined, inPlace: boolean): Promise<void>;
  partMayBeTaken(): Promise<void>;
}

function isPlaced(stage: PushStage | undefined): boolean {
  return stage === "placed" || stage === "marking" || stage === "marker-open";
}

export class OutputPush {
  private name: string;
  private stage: PushStage | undefined;
  private inPlace: boolean;
  private readonly takenLate = new Set<string>();

  constructor(
    private readonly server: RemoteServer,
    private readonly push: Push,
    private readonly folder: string,
    private readonly output: PushedOutput,
  ) {
    ({ name: this.name, stage: this.stage, inPlace: this.inPlace } = output);
  }

  async run(): Promise<PushOutcome> {
    const { marker } = this.output;
    if (!isPlaced(this.stage)) {
      const outcome = (await this.resume()) ?? (await this.send());
      if (outcome === "unconfirmed" || !marker) return outcome;
      await this.file.saveStage("placed");
      crashPoint("push.placed");
    }
    return marker ? pushMarker(this.server, this.file, marker) : "confirmed";
  }

  /** Returns `undefined` if the file must be sent. */
  private async resume(): Promise<PushOutcome | undefined> {
    if (this.stage === undefined) return undefined;
    if (this.inPlace) return resumeInPlace(this.server, this.file);
    try {
      const outcome = await resumePush(this.server, this.file);
      if (outcome) return outcome;
    } catch (error) {
      // A refused rename is the usual reason for turning renames off.
      if (!(error instanceof NameTaken || (error instanceof RemoteRefusal && !this.push.rename))) throw error;
    }
    if (!this.push.rename) await this.removeTemporary();
    return undefined;
  }

  private async send(): Promise<PushOutcome> {
    const { server, output } = this;
    this.inPlace = !this.push.rename;
    for (;;) {
      if (output.numbering) await this.chooseName(output.numbering);
      else if (this.inPlace && output.marker) await removeOldMarker(server, this.file.remotePath + output.marker);
      try {
        const file = { ...this.file, stage: undefined };
        return await (this.inPlace ? pushInPlace(server, file) : pushToServer(server, file));
      } catch (error) {
        if (!(error instanceof NameTaken) || this.takenLate.add(this.name).size >= MAX_NAMES_TRIED) throw error;
      }
    }
  }

  private async chooseName(numbering: Numbering): Promise<void> {
    const { isChosen, wanted } = numbering;
    // Some drop boxes call everything missing, even the folder.
    const isBlind = (await this.server.sizeOf(this.folder)) === "missing";
    const isTaken = async (name: string, { isOwn } = { isOwn: false }): Promise<boolean> => {
      if (this.takenLate.has(name)) return true;
      const path = posix.join(this.folder, name);
      const found = await this.server.sizeOf(path);
      if (typeof found === "number") return true;
      if (found === "hidden" || isBlind) return numbering.wasPushed(name);
      for (const suffix of [this.output.marker, isOwn ? undefined : this.push.temporarySuffix])
        if (suffix && typeof (await this.server.sizeOf(path + suffix)) === "number") return true;
      return false;
    };
    if (isChosen && !(await isTaken(this.name, { isOwn: true }))) return;
    if (this.stage !== undefined) {
      await this.file.saveStage(undefined);
      await this.removeTemporary();
    }
    this.name = await freeName(wanted, isTaken);
    await numbering.saveName(this.name);
  }

  private async removeTemporary(): Promise<void> {
    await refusalOf(this.server.remove(this.file.remotePath + this.push.temporarySuffix));
  }

  private get file(): InPlaceFile {
    const { output, push } = this;
    return {
      localPath: output.localPath,
      remotePath: posix.join(this.folder, this.name),
      temporarySuffix: push.temporarySuffix,
      readBack: push.readBack,
      makesFolder: this.name.includes("/"),
      neverReplace: output.numbering !== undefined,
      renameAdvice: "If it allows no rename, set push.rename to false.",
      stage: this.stage,
      saveStage: async (stage) => {
        await output.saveStage(stage, this.inPlace);
        this.stage = stage;
      },
      // A partner that waits for markers takes no part.
      partMayBeTaken: async () => (output.marker ? undefined : output.partMayBeTaken()),
    };
  }
}

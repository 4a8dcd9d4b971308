// Turns an export into a new partner of this site. What belongs to a test site comes along only when it is asked for.
import { readFile } from "node:fs/promises";
import { BlockList, isIPv6 } from "node:net";
import { z } from "zod";
import { decodeText } from "../../records/encodings.js";
import { aboutFile, messageOf, UserError } from "../../system/errors.js";
import { isGroup, type YamlValue } from "../../system/yaml-rewrite.js";
import type { NewPartner } from "../partners/add-partner.js";
import type { PartnerEntry } from "../partners/entries.js";
import type { PartnerSettings } from "../partners/set-partner.js";
import { partnerExportShape, splitEntry, type PartnerExport } from "./partner-export.js";

export interface ImportChoices extends PartnerSettings {
  id?: string;
  /** Carries `push` and `pull`. */
  withServers?: boolean;
}

export interface ImportPlan {
  request: NewPartner;
  /** What differs from the other site, or needs a second look. */
  notes: string[];
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export function readExport(path: string): Promise<PartnerExport> {
  return aboutFile(path, async () => {
    const parsed = partnerExportShape.safeParse(parseJson(decodeText(await readFile(path))));
    if (!parsed.success)
      throw new UserError(
        `This is not an export of format version 1. Make one with batchdock partner export.\n${z.prettifyError(parsed.error)}`,
      );
    const { leftOut } = splitEntry(parsed.data.settings);
    if (leftOut.length > 0)
      throw new UserError(
        `An export cannot hold ${leftOut.join(", ")}. Remove that, and use the options of partner import.`,
      );
    return parsed.data;
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's message quotes the text, and a file given by mistake may be a key.
    const place = /at position \d+( \(line \d+)?/.exec(messageOf(error))?.[0].replace(/.*\(/, "at ");
    throw new UserError(`This is not JSON${place ? `, ${place}` : ""}. Make an export with batchdock partner export.`);
  }
}

/** `servesSftp` is false where another server does the log-ins, so that `allowFrom` means nothing. */
export function planImport(exported: PartnerExport, choices: ImportChoices, servesSftp: boolean): ImportPlan {
  const { id, exchange, ...entry } = structuredClone(exported.settings);
  const gives = (name: string): boolean =>
    [...(choices.set ?? []), ...(choices.unset ?? [])].some(
      (given) => given === name || given.startsWith(`${name}=`) || given.startsWith(`${name}.`),
    );
  const hasNewKey = Boolean(choices.aesKeyFile ?? choices.pgpKeyFile) || gives("aesKey") || gives("pgpKey");
  if (exported.leftOut.includes("aesKey") && !hasNewKey) {
    throw new UserError(
      `${id} has an AES key, which is a secret and so not in the export. Agree on one for this site, and give it with --aes-key.`,
    );
  }
  const notes = [...dropServers(entry, choices), ...dropLoopback(entry, choices)];
  const hasCredential = textsOf(entry.sshKeys).length > 0 || Boolean(choices.sshKeyFiles ?? choices.passwordFile);
  const logsIn = servesSftp && (hasCredential || gives("password") || gives("sshKeys"));
  // Without any, the default would be loopback.
  if (logsIn && !entry.allowFrom && !choices.allowFrom && !gives("allowFrom")) {
    throw new UserError(
      `On the other site, ${id} could connect from loopback alone. Give its real addresses with --allow-from.`,
    );
  }

  const isReplaced = (name: string): boolean =>
    name === "aesKey" || gives(name) || (name === "password" && choices.passwordFile !== undefined);
  const missing = exported.leftOut.filter(
    (name) => !isReplaced(name) && (choices.withServers === true || !/^(push|pull)\./.test(name)),
  );
  if (missing.length > 0)
    notes.push(`These were set on the other site, and are not in the export: ${missing.join(", ")}.`);
  if ([entry, ...[entry.routes].flat()].some((route) => isGroup(route) && route.steps))
    notes.push("Its steps may name files. Check that they are this site's, and not test data.");

  const pgpKeyFile =
    exported.pgpKey && !hasNewKey ? { name: "The export's PGP key", content: Buffer.from(exported.pgpKey) } : undefined;
  return {
    request: { ...choices, id: choices.id ?? id, exchange, entry, pgpKeyFile: choices.pgpKeyFile ?? pgpKeyFile },
    notes,
  };
}

function* dropServers(entry: PartnerEntry, { withServers }: ImportChoices): Generator<string> {
  for (const use of ["push", "pull"]) {
    const server = entry[use];
    if (!isGroup(server)) continue;
    const host = typeof server.host === "string" ? server.host : "";
    if (withServers) {
      yield `${use} comes from the other site, where its host is ${host}. Check that the one above is not a test server.`;
      continue;
    }
    entry[use] = undefined;
    yield `${use} is left out, since ${host} may be a test server. To keep it, use --with-servers, and change it with --set ${use}.host=HOST.`;
  }
}

function* dropLoopback(entry: PartnerEntry, { allowFrom }: ImportChoices): Generator<string> {
  if (allowFrom) return;
  const ranges = textsOf(entry.allowFrom);
  const kept = ranges.filter((range) => !isLoopback(range));
  entry.allowFrom = kept.length > 0 ? kept : undefined;
  if (kept.length < ranges.length) yield `Loopback is left out of allowFrom: ${ranges.filter(isLoopback).join(", ")}.`;
  if (kept.length > 0)
    yield `It may connect from ${kept.join(", ")}, as on the other site. To change that, use --allow-from.`;
}

function isLoopback(range: string): boolean {
  const [network = ""] = range.split("/");
  return LOOPBACK.check(network, isIPv6(network) ? "ipv6" : "ipv4");
}

/** A list may be written as its only item, or left blank. */
function textsOf(list: YamlValue | undefined): string[] {
  return [list].flat().flatMap((item) => (typeof item === "string" && item !== "" ? item : []));
}

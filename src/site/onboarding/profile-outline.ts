// A profile in words, for the terminal and the printable page alike.
import { groupBy } from "../../system/collections.js";
import type { Profile } from "./profile-shape.js";

export interface ProfileSection {
  title: string;
  facts: [label: string, lines: string[]][];
}

type Lines = string | string[] | false | null | undefined;

export const ENCRYPTION = { pgp: "PGP", aes: "AES Crypt", none: "None" };

export function describeSite({ exchange, role, sandbox }: Profile): string {
  return `${exchange} ${role}, on ${sandbox ? "a test site (sandbox)" : "a production site"}`;
}

/** Blank facts and empty sections are left out. */
export function outlineOf(profile: Profile): ProfileSection[] {
  const { hub, login, servers, files, encryption, contacts, times } = profile;
  const usesMailbox = login !== null || hub.hostKeys.length === 0;
  const uses = (use: string): boolean => servers.some((server) => server.use === use);
  return [
    section(
      "The hub's SFTP server",
      usesMailbox ? { Address: hub.address ?? "Ask the hub's operators", "Host keys": hub.hostKeys } : {},
    ),
    section("The partner's log-in", {
      "User name": login?.userName,
      "SSH keys": login?.sshKeys,
      Password: login?.hasPassword && `Agreed separately${login.requireBoth ? ", and needed with a key" : ""}`,
      "Allowed from": login?.allowFrom,
      "Starts in": login?.startFolder,
    }),
    ...servers.map((server) =>
      section(`The partner's server, which the hub ${server.use === "push" ? "pushes to" : "pulls from"}`, {
        Address: `${server.host}, port ${server.port}`,
        "Host keys": server.hostKeys,
        "User name": server.user,
        "The hub's SSH key": server.hubKey,
        Password: server.hasPassword && "Agreed separately",
        Folder: [
          server.folder === "." ? "The start folder" : server.folder,
          ...Object.entries(server.folders).map(([name, path]) => `${path} for ${name}`),
        ],
      }),
    ),
    section("Files", {
      "Sends to": usesMailbox && files.sendsTo,
      Trigger: files.trigger && `An empty ${files.trigger} file, last`,
      "Formats sent": files.formats,
      "Fetches from": usesMailbox && !uses("push") && files.fetchesFrom,
      ...files.settings,
    }),
    section("Encryption", {
      Method:
        ENCRYPTION[encryption.kind] +
        (encryption.aesVersion ? `, version ${encryption.aesVersion}, with a key that is agreed separately` : ""),
      "The partner's PGP key": describeKey(encryption.pgpKey),
      "The hub's PGP key": describeKey(hub.pgpKey),
      "Files to the hub":
        files.sendsTo.length > 0 &&
        (encryption.mustEncrypt ? `Must be encrypted${encryption.mustSign ? " and signed" : ""}` : "May be encrypted"),
      "Files from the hub": [
        encryption.kind === "none" ? "Not encrypted" : "Encrypted",
        ...(encryption.outputsAreSigned ? ["Signed"] : []),
      ],
    }),
    section("Contacts", {
      "The partner": contacts.length > 0 ? contacts : "Nobody",
      "The hub": hub.contacts,
      "Mail comes from": hub.mailFrom,
      Console: hub.console,
    }),
    section(
      "Times",
      Object.fromEntries(
        [...groupBy(times, ({ what }) => what)].map(([what, own]) => [what, own.map(({ when }) => when)]),
      ),
    ),
  ].filter(({ facts }) => facts.length > 0);
}

function section(title: string, facts: Record<string, Lines>): ProfileSection {
  const all = Object.entries(facts).map(([label, lines]): [string, string[]] => [label, lines ? [lines].flat() : []]);
  return { title, facts: all.filter(([, lines]) => lines.length > 0) };
}

function describeKey(key: Profile["hub"]["pgpKey"]): Lines {
  return key && [key.fingerprint, key.expiresAt ? `Expires on ${key.expiresAt.slice(0, 10)}` : "Never expires"];
}

import type { VNode } from "preact";
import type { Pull } from "../../../config/pull.js";
import { canLogIn, loginNameOf } from "../../../config/login.js";
import type { Partner } from "../../../config/schema.js";
import { parseHostKeyPin, publicHalfOf } from "../../../crypto/ssh-keys.js";
import { FolderTree } from "../../../site/folder-tree.js";
import { ENCRYPTION } from "../../../site/onboarding/profile-outline.js";
import { sftpAddress } from "../../../site/onboarding/sftp-address.js";
import { describeExpiry, pgpKeyInfo } from "../../../site/pgp-inventory.js";
import { shownPartner } from "../views/site.js";
import type { RequestContext } from "../request-context.js";
import { Card, FactList } from "./parts.js";

export { ENCRYPTION };

function serverAddress({ config, web, partner }: RequestContext): string {
  const port = web.sftpPort ?? 0;
  const known = sftpAddress(config, port);
  if (known) return known;
  const hint = partner ? "" : ". To give partners the address, set sftp.publicAddress";
  if (!config.sftp.enabled) return `Ask the hub's operators${hint}`;
  const { url = "" } = config.web;
  return `${URL.canParse(url) ? new URL(url).hostname : "The host of this console"}, port ${port}${hint}`;
}

/** The key that partners encrypt to. A key that cannot be read is reported by the work that needs it. */
async function hubKey({ web }: RequestContext): Promise<VNode | undefined> {
  const newest = (await web.hub.site.hubPgpKeys().catch(() => [])).at(-1);
  if (!newest) return undefined;
  const key = await pgpKeyInfo(newest, "hub.pub.asc");
  return (
    <>
      <a href="/hub.pub.asc">{key.file}</a>, with the fingerprint <code>{key.fingerprint}</code>. It{" "}
      {describeExpiry(key)}
    </>
  );
}

export async function connectionCard(context: RequestContext, partner: Partner): Promise<VNode> {
  const { config, web } = context;
  const { keys } = web.hub.site;
  const { sendsTo, fetchesFrom, trigger, encryption, push, pull, allowFrom, email } = shownPartner(partner);
  const { enabled, hostKeys } = config.sftp;
  // Another server shows the hub's own folders, and has log-ins of its own.
  const tree = new FolderTree(enabled ? partner : { ...partner, folderNames: {} });
  const seen = (folders: string[]): string => [...new Set(folders.map((name) => tree.nameOf({ name })))].join(", ");
  const userName = canLogIn(partner) ? loginNameOf(partner) : "None: it has no SFTP log-in";
  const fingerprints = (lines: string[]): VNode[] =>
    lines.map(parseHostKeyPin).map(({ type, fingerprint }) => (
      <div>
        <code>
          {type} {fingerprint}
        </code>
      </div>
    ));
  const pgpKey = partner.pgpKey
    ? await pgpKeyInfo(await keys.pgpRecipient(partner.pgpKey, partner.allowLegacyPgp, config), partner.pgpKey)
    : undefined;
  return (
    <Card
      title="Connection"
      aside={
        <span>
          <a href={`/partners/${partner.id}/keys`}>Keys</a> ·{" "}
          <a href={`/partners/${partner.id}/profile`}>Batch Profile</a>
        </span>
      }
    >
      <FactList
        facts={{
          "SFTP server": serverAddress(context),
          "User name": enabled ? userName : partner.id,
          "Host keys": enabled && fingerprints(hostKeys.map((path) => publicHalfOf(keys.file(path)))),
          "Log-in keys": partner.sshKeys.length > 0 && fingerprints(partner.sshKeys),
          Password: enabled && partner.password && (partner.requireBoth ? "Set, and needed with a key" : "Set"),
          "Starts in": enabled && partner.startFolder,
          "Allowed from": allowFrom.join(", "),
          "Sends to": seen(sendsTo) + (trigger ? `, with a ${trigger} trigger last` : ""),
          "Pulled from": partner.pull && `${pull ?? ""}, ${describePull(partner.pull)}`,
          Outputs: push ? `Pushed to ${push}` : `Fetched from ${seen(fetchesFrom)}`,
          Encryption: pgpKey
            ? `PGP, to the key ${pgpKey.fingerprint}, which ${describeExpiry(pgpKey)}`
            : ENCRYPTION[encryption],
          "The hub's PGP key": await hubKey(context),
          "Mail goes to": email.join(", ") || "Nobody",
        }}
      />
    </Card>
  );
}

function describePull({ folder, everySeconds, after, moveTo }: Pull): string {
  const fate = { delete: "deleted", move: `moved to ${moveTo}`, leave: "left there" }[after];
  return `${folder === "." ? "" : `in ${folder}, `}every ${everySeconds} s. Fetched files are ${fate}`;
}

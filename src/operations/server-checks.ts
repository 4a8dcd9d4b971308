// The part of `partner test` that reaches the partner's server.
import { posix } from "node:path";
import { canLogIn } from "../config/login.js";
import { reliesOnKey, type RemoteSettings, type RemoteUse } from "../config/remote-server.js";
import type { Partner, Push } from "../config/schema.js";
import { publicHalfOf } from "../crypto/ssh-keys.js";
import { roleOf } from "../exchanges/index.js";
import { pushFor, remoteFolder } from "../pipeline/outbox/push.js";
import { connectAsConfigured } from "../pipeline/sftp-client/remote-connect.js";
import { refusalOf } from "../pipeline/sftp-client/remote-refusal.js";
import type { RemoteServer } from "../pipeline/sftp-client/remote-server.js";
import type { Site } from "../site/site.js";
import { randomId } from "../system/durable.js";
import { check, type Check, type Observation } from "./check.js";
import { checkPull } from "./pull-check.js";

const SUBJECTS = {
  push: { key: "Push key", password: "Push password", connection: "Connection" },
  pull: { key: "Pull key", password: "Pull password", connection: "Pull connection" },
};

export async function checkServers(site: Site, partner: Partner): Promise<Check[]> {
  const { push, pull } = partner;
  const pushing = push
    ? await onServer(site, "push", push, (server) => checkPush(server, partner, push))
    : [await check("Push", () => (pull && !canLogIn(partner) ? "off" : "off: it fetches its files from the hub"))];
  const pulling = pull ? await onServer(site, "pull", pull, (server) => checkPull(server, site, partner, pull)) : [];
  return [...pushing, ...pulling];
}

async function onServer(
  site: Site,
  use: RemoteUse,
  settings: RemoteSettings,
  inspect: (server: RemoteServer) => Promise<Check[]>,
): Promise<Check[]> {
  const { keys } = site;
  const { password, user } = settings;
  const showKey = async (): Promise<string> => {
    const { privateKey, passphrase } = await keys.remoteKey(settings);
    return `Its server must accept: ${publicHalfOf(privateKey, passphrase)}`;
  };
  const credentials = reliesOnKey(settings) ? [await check(SUBJECTS[use].key, showKey)] : [];
  if (password) {
    const source = "file" in password ? `the file ${password.file}` : `the variable ${password.env}`;
    credentials.push(await check(SUBJECTS[use].password, () => keys.loginPassword(password) && `from ${source}`));
  }
  if (credentials.some(({ result }) => result === "problem")) return credentials;

  let found: Check[] = [];
  const connection = await check(SUBJECTS[use].connection, async () => {
    const server = await connectAsConfigured(site, use, settings);
    found = await inspect(server).finally(() => server.close());
    return `${server.address} has the pinned host key, and lets ${user} log in.`;
  });
  return [...credentials, connection, ...found];
}

/** Does in each folder what a push would, under temporary names alone. */
async function checkPush(server: RemoteServer, partner: Partner, push: Push): Promise<Check[]> {
  const pushed = roleOf(partner).folders.filter(({ name, inbox }) => !inbox && pushFor(partner, name));
  const checks: Check[] = [];
  for (const folder of new Set(pushed.map(({ name }) => remoteFolder(push, name))))
    checks.push(await check(`Folder ${folder}`, () => tryFolder(server, push, folder)));
  return checks;
}

async function tryFolder(server: RemoteServer, push: Push, folder: string): Promise<Observation> {
  const { temporarySuffix, rename } = push;
  const probe = (): string => posix.join(folder, `batchdock-test-${randomId()}${temporarySuffix}`);
  const first = probe();
  const last = rename ? probe() : first;
  const removeFirst = (): Promise<void> => server.remove(first).catch(() => undefined);
  await server.create(first);
  try {
    await server.sync(first);
    await server.closeFile(first);
    const refusal = rename ? await refusalOf(server.rename(first, last)) : undefined;
    if (refusal?.kind === "missing") {
      return {
        problem: `An empty test file was gone as soon as it was closed, so no push can be confirmed. Have the server leave ${temporarySuffix} files alone, set push.temporarySuffix to a suffix that it ignores, or set push.rename: false.`,
      };
    }
    if (refusal) {
      await removeFirst();
      return { problem: `${refusal.message} If it allows no rename, set push.rename: false.` };
    }
  } catch (error) {
    await removeFirst();
    throw error;
  }
  const done = `An empty test file was uploaded${rename ? " and renamed" : ""}.`;
  const kept = await refusalOf(server.remove(last));
  if (!kept) return `An empty test file was uploaded${rename ? ", renamed" : ""} and deleted.`;
  if (kept.kind === "missing" && !rename) return `${done} The server took it at once: ${last}`;
  return { warning: `${done} It could not be deleted: ${last}` };
}

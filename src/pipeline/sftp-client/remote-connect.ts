import type { Keys } from "../../config/keys.js";
import { reliesOnKey, type RemoteSettings, type RemoteUse } from "../../config/remote-server.js";
import type { Config } from "../../config/schema.js";
import type { RemoteLogin } from "./remote-login.js";
import type { RemoteServer } from "./remote-server.js";

/** Connects to a partner's server. `use` names the group of settings in messages. */
export async function connectAsConfigured(
  { keys, config }: { keys: Keys; config: Config },
  use: RemoteUse,
  settings: RemoteSettings,
  signal?: AbortSignal,
): Promise<RemoteServer> {
  const { host, port, user, hostKey: hostKeys, timeoutSeconds, allowAlgorithms } = settings;
  const prefersPassword = !reliesOnKey(settings);
  const key = await keys.remoteKey(settings).catch((error: unknown) => {
    if (!prefersPassword) throw error;
  });
  const password = settings.password && keys.loginPassword(settings.password);
  const credentials = { user, privateKey: key?.privateKey, passphrase: key?.passphrase, password, prefersPassword };
  const policy = config.sftp.remoteAlgorithms;
  return connectToServer(
    { host, port, hostKeys, timeoutSeconds, policy, allowAlgorithms, use, ...credentials },
    signal,
  );
}

/** An abort of `signal` drops the connection, and its reason is given as the cause. */
export async function connectToServer(login: RemoteLogin, signal?: AbortSignal): Promise<RemoteServer> {
  const { logIn, NoSharedKeyExchange } = await import("./remote-login.js");
  const { SftpRemote } = await import("./sftp-remote.js");
  try {
    return new SftpRemote(await logIn(login, { signal }));
  } catch (error) {
    if (!(error instanceof NoSharedKeyExchange)) throw error;
    return (await import("./child-remote.js")).ChildRemote.connect(login, signal);
  }
}

import type { RemoteLogin } from "./remote-login.js";
import type { RemoteServer } from "./remote-server.js";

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

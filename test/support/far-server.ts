import { onTestFinished } from "vitest";
import { Keys } from "../../dist/config/keys.js";
import { ALGORITHM_SETS } from "../../dist/config/ssh-policy.js";
import { connectAsConfigured } from "../../dist/pipeline/sftp-client/remote-connect.js";

/** Starts a server for the length of one test. */
export async function started(server) {
  await server.start();
  onTestFinished(() => server.stop());
  return server;
}

/** Logs in as a pull with these settings would. */
export async function connect(settings, set = "modern") {
  const keys = new Keys(`${process.env.BATCHDOCK_TEST_ROOT}/template`);
  const all = { timeoutSeconds: 60, allowAlgorithms: [], ...settings, hostKey: [settings.hostKey] };
  const remote = await connectAsConfigured(
    { keys, config: { sftp: { remoteAlgorithms: ALGORITHM_SETS[set] } } },
    "pull",
    all,
  );
  onTestFinished(() => remote.close());
  return remote;
}

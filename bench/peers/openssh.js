import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";
import { freePort } from "../../test/support/servers.js";
import { run } from "../measure.js";

/** OpenSSH's client, with a list of commands. */
export function sftp(site, { port, user, cipher }, commands) {
  const options = ["StrictHostKeyChecking=no", "UserKnownHostsFile=/dev/null", "IdentitiesOnly=yes", "LogLevel=ERROR"];
  // The one exchange of keys that both servers have.
  options.push("KexAlgorithms=curve25519-sha256", `Port=${port}`, `IdentityFile=${site.sshKeyFile}`);
  if (cipher) options.push(`Ciphers=${cipher}`);
  const command = ["sftp", "-F", "none", "-qb", "-", ...options.flatMap((option) => ["-o", option])];
  return run([...command, `${user}@127.0.0.1`], `${commands.join("\n")}\n`);
}

/** OpenSSH's server on loopback, serving a folder of the site to the site's key. */
export async function withSshd(site, work) {
  const path = (name) => join(site.root, "sshd", name);
  mkdirSync(path("served"), { recursive: true });
  const hostKey = generateSshKey("ed25519");
  writeFileSync(path("host_key"), hostKey.private, { mode: 0o600 });
  const port = await freePort();
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${path("host_key")}`,
    `AuthorizedKeysFile ${site.sshKeyFile}.pub`,
    "PidFile none",
    "StrictModes no",
    "UsePAM no",
    "PasswordAuthentication no",
    "KbdInteractiveAuthentication no",
    "DisableForwarding yes",
    "MaxStartups 1000",
    "Subsystem sftp internal-sftp",
    `ForceCommand internal-sftp -d ${path("served")}`,
  ];
  writeFileSync(path("config"), `${settings.join("\n")}\n`);
  // As root, sshd needs the folder that its service would have made.
  if (process.getuid() === 0) mkdirSync("/run/sshd", { recursive: true });
  const sshd = spawn("/usr/sbin/sshd", ["-De", "-f", path("config")], { stdio: ["ignore", "ignore", "pipe"] });
  try {
    const [line] = await once(createInterface(sshd.stderr), "line");
    if (!line.includes("listening")) throw new Error(`sshd: ${line}`);
    return await work({ port, user: userInfo().username, folder: path("served"), hostKey: hostKey.public.trim() });
  } finally {
    sshd.kill();
  }
}

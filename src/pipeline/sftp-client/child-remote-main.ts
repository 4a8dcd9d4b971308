// The process behind a `ChildRemote`.
import { messageOf } from "../../system/errors.js";
import type { ChildReply, ChildRequest } from "./child-remote.js";
import { logIn, type RemoteLogin } from "./remote-login.js";
import { PasswordRefused, RemoteRefusal } from "./remote-refusal.js";
import { SftpRemote } from "./sftp-remote.js";

let server: SftpRemote | undefined;

async function execute({ name, args }: ChildRequest): Promise<unknown> {
  if (name !== "logIn") return (server?.[name] as (...args: unknown[]) => Promise<unknown>).apply(server, args);
  server = new SftpRemote(await logIn(args[0] as RemoteLogin, { withGroupExchange: true }));
  return undefined;
}

function failureOf(error: unknown): ChildReply {
  const kind = error instanceof RemoteRefusal ? error.kind : undefined;
  return { message: messageOf(error), kind, isPasswordRefused: error instanceof PasswordRefused };
}

process.on("message", (request: ChildRequest) => {
  void execute(request)
    .then((result) => ({ result }), failureOf)
    .then((reply) => process.send?.(reply));
});
process.on("disconnect", () => process.exit());
// A terminal and systemd signal every process. The parent decides when to abort a transfer.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);

// For a server that offers group exchange alone. Node tests the server's prime in one call, which takes up to minutes and
// cannot be interrupted. A thread would keep the daemon from stopping, so the whole connection is made in a process.
import { fork, type ChildProcess } from "node:child_process";
import { messageOf, RetryableError } from "../../system/errors.js";
import type { RemoteLogin } from "./remote-login.js";
import { PasswordRefused, RemoteRefusal, type RefusalKind } from "./remote-refusal.js";
import type { RemoteServer } from "./remote-server.js";

export type Requests = Omit<RemoteServer, "address" | "isOpen"> & { logIn(login: RemoteLogin): Promise<void> };

export interface ChildRequest {
  name: keyof Requests;
  args: unknown[];
}

export type ChildReply = { result: unknown } | { message: string; kind?: RefusalKind; isPasswordRefused?: boolean };

/** It takes one request at a time. */
export class ChildRemote implements RemoteServer {
  readonly list = this.forwarded("list");
  readonly stat = this.forwarded("stat");
  readonly realPath = this.forwarded("realPath");
  readonly digestOf = this.forwarded("digestOf");
  readonly removeFolder = this.forwarded("removeFolder");
  readonly sizeOf = this.forwarded("sizeOf");
  readonly download = this.forwarded("download");
  readonly matches = this.forwarded("matches");
  readonly create = this.forwarded("create");
  readonly write = this.forwarded("write");
  readonly sync = this.forwarded("sync");
  readonly closeFile = this.forwarded("closeFile");
  readonly rename = this.forwarded("rename");
  readonly remove = this.forwarded("remove");
  readonly makeFolder = this.forwarded("makeFolder");

  private readonly child: ChildProcess;
  private ending: RetryableError | undefined;
  private settle: ((reply: ChildReply) => void) | undefined;

  private constructor(
    readonly address: string,
    signal: AbortSignal | undefined,
  ) {
    const main = new URL("./child-remote-main.js", import.meta.url);
    this.child = fork(main, { execArgv: [], serialization: "advanced", stdio: ["ignore", "ignore", "ignore", "ipc"] });
    const abort = (): void => this.end(messageOf(signal?.reason));
    signal?.addEventListener("abort", abort);
    this.child
      .on("message", (reply: ChildReply) => this.settle?.(reply))
      .on("error", (error) => this.end(error.message))
      .on("close", () => {
        signal?.removeEventListener("abort", abort);
        this.end("its process has ended");
      });
    if (signal?.aborted) abort();
  }

  static async connect(login: RemoteLogin, signal?: AbortSignal): Promise<ChildRemote> {
    const remote = new ChildRemote(`${login.host}:${login.port}`, signal);
    await remote.forwarded("logIn")(login);
    return remote;
  }

  get isOpen(): boolean {
    return this.ending === undefined;
  }

  async close(): Promise<void> {
    await this.send({ name: "close", args: [] }).catch(() => undefined);
    this.end("it was closed");
  }

  private forwarded<Name extends keyof Requests>(name: Name): Requests[Name] {
    return ((...args: unknown[]) => this.send({ name, args })) as Requests[Name];
  }

  private async send(request: ChildRequest): Promise<unknown> {
    if (this.ending) throw this.ending;
    const reply = await new Promise<ChildReply>((resolve) => {
      this.settle = resolve;
      this.child.send(request);
    });
    if ("result" in reply) return reply.result;
    if (reply.kind) throw new RemoteRefusal(reply.message, reply.kind);
    this.end(reply.message);
    throw reply.isPasswordRefused ? new PasswordRefused(reply.message) : new RetryableError(reply.message);
  }

  private end(cause: string): void {
    this.ending ??= new RetryableError(`The connection to ${this.address} was dropped: ${cause}.`);
    this.child.kill("SIGKILL");
    this.settle?.({ message: this.ending.message });
  }
}

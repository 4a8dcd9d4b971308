import { once } from "node:events";
import { promisify } from "node:util";
import ssh2, { type SFTPWrapper } from "ssh2";
import { waitFor } from "./wait-for.js";

export interface Login {
  port: number;
  username: string;
  privateKey: string;
  hostKey: Buffer;
}

/** A partner's side of SFTP. Each call is one session, as it would be from a script. */
export class DemoClient {
  constructor(private readonly login: Login) {}

  upload(files: Record<string, Buffer>): Promise<void> {
    return this.session(async (sftp) => {
      const writeFile = promisify<string, Buffer>(sftp.writeFile.bind(sftp));
      for (const [path, content] of Object.entries(files)) await writeFile(path, content);
    });
  }

  /** Waits for a file to appear, fetches it and removes it. */
  fetch(folder: string, pattern: RegExp): Promise<{ name: string; content: Buffer }> {
    return this.session(async (sftp) => {
      const readdir = promisify(sftp.readdir.bind(sftp));
      const name = await waitFor(
        async () => (await readdir(folder)).find(({ filename }) => pattern.test(filename))?.filename,
        `Nothing that matches ${String(pattern)} came to ${folder} of ${this.login.username}.`,
      );
      const content = await promisify<string, Buffer>(sftp.readFile.bind(sftp))(`${folder}/${name}`);
      await promisify(sftp.unlink.bind(sftp))(`${folder}/${name}`);
      return { name, content };
    });
  }

  private async session<Result>(work: (sftp: SFTPWrapper) => Promise<Result>): Promise<Result> {
    const { hostKey, ...login } = this.login;
    const client = new ssh2.Client();
    client.connect({ host: "127.0.0.1", ...login, hostVerifier: (key: Buffer) => key.equals(hostKey) });
    await once(client, "ready");
    try {
      return await work(await promisify(client.sftp.bind(client))());
    } finally {
      await once(client.end(), "close");
    }
  }
}

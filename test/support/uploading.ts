import { createHash } from "node:crypto";
import { promisify } from "node:util";
import ssh2 from "ssh2";
import { SftpServer } from "../../dist/server/sftp/server.js";
import { openSession } from "./sftp.js";
import { TestSite, WITHOUT_PGP } from "./site.js";

export const { READ, WRITE, APPEND, CREAT, TRUNC, EXCL } = ssh2.utils.sftp.OPEN_MODE;

export const sha256 = (content) => createHash("sha256").update(content).digest("hex");

/** With the requests that change a file in place. */
export function withFileRequests(session) {
  const { channel } = session;
  // paramiko sends it whether or not it is announced.
  channel._extensions["posix-rename@openssh.com"] = "1";
  const call = (name, ...args) => promisify(channel[name].bind(channel))(...args);
  const writeAt = (handle, offset, text) => session.write(handle, Buffer.from(text), 0, text.length, offset);
  return {
    ...session,
    writeAt,
    readAt: async (handle, offset, length) => {
      const buffer = Buffer.alloc(length);
      return buffer.toString("latin1", 0, await call("read", handle, buffer, 0, length, offset));
    },
    fstat: (handle) => call("fstat", handle),
    ftruncate: (handle, size) => call("fsetstat", handle, { size }),
    truncate: (path, size) => call("setstat", path, { size }),
    posixRename: (from, to) => call("ext_openssh_rename", from, to),
    async send(path, flags, text, offset = 0) {
      const handle = await session.open(path, flags);
      await writeAt(handle, offset, text).catch(() => undefined);
      await session.close(handle);
    },
  };
}

/**
 * A hub in this process that serves SFTP. No file is claimed on a timer, only on its trigger or once its
 * session has ended.
 */
export class UploadHub {
  static async start(partners, settings = {}) {
    const intake = { settleSeconds: 0, graceSeconds: 3600 };
    return UploadHub.on(await TestSite.create(partners, { ...WITHOUT_PGP, intake, ...settings }));
  }

  static async on(site) {
    await site.run("sweep");
    const { hub } = site;
    const server = new SftpServer(hub, hub.intake, hub.quota, async () => undefined);
    site.port = (await server.listen()).port;
    return Object.assign(new UploadHub(), { site, server });
  }

  /** Its `end` and `vanish` resolve once the hub has cleaned up the session. End one at a time. */
  async session(partner) {
    const session = withFileRequests(await openSession(this.site, partner));
    const readiness = this.site.hub.intake.readinessOf(partner);
    const cleared = (leave) => () =>
      new Promise((done) => {
        readiness.sessionEnded = (...args) => {
          delete readiness.sessionEnded;
          readiness.sessionEnded(...args);
          done();
        };
        void leave();
      });
    return { ...session, end: cleared(session.end), vanish: cleared(session.vanish) };
  }

  /** Claims and processes every ready file. Returns the partner's arrivals as `[name, SHA-256]`, one for each part. */
  async arrivals(partner) {
    await this.site.hub.run("sweep");
    const rows = this.site.query(
      `select files.name, is_folder, parts.name as part, sha256 from files join parts on file_id = id
       where partner = ? and direction = 'in' order by files.position, parts.position`,
      partner,
    );
    return rows.map((row) => [row.is_folder ? `${row.name}/${row.part}` : row.name, row.sha256]);
  }

  async stop() {
    await this.server.close();
    await this.site.close();
  }
}

import type { Config } from "../../config/schema.js";

/** 0.0.0.0 and ::, however they are written. */
const EVERY_ADDRESS = /^[0.:[\]]+$/;

/** Where partners reach the hub. Returns `undefined` if only `sftp.publicAddress` could say, and it is not set. */
export function sftpAddress({ sftp }: Config, port: number): string | undefined {
  const isKnown = sftp.enabled && !EVERY_ADDRESS.test(sftp.host) && port !== 0;
  return sftp.publicAddress ?? (isKnown ? `${sftp.host}, port ${port}` : undefined);
}

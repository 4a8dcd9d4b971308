/** Returns fewer bytes than were asked for if the server likes, and none at the end of the file. */
type Read = (offset: number, length: number) => Promise<Buffer>;

/** Twice the window of ssh2's channel, so that the server always has a request to answer. */
const BYTES_IN_FLIGHT = 4 * 1024 * 1024;
/** As in OpenSSH's client, which every server is tested with. */
const MAX_READS_IN_FLIGHT = 64;
const MIN_READ_BYTES = 4096;

/**
 * A file's content in order, with many reads in flight. It starts with one, so that a small file costs no idle requests,
 * and a server's limit on a read is known before any read depends on it.
 */
export async function* readAhead(read: Read, readBytes: number): AsyncGenerator<Buffer> {
  const inFlight: Promise<Buffer>[] = [];
  let [offset, length, window] = [0, readBytes, 1];
  try {
    for (;;) {
      while (inFlight.length < window) {
        const reading = read(offset + inFlight.length * length, length);
        // Each read is awaited in its turn. One that fails beyond the end of the file does not count.
        reading.catch(() => undefined);
        inFlight.push(reading);
      }
      const chunk = await inFlight.shift();
      if (!chunk?.length) return;
      offset += chunk.length;
      if (chunk.length === length) {
        window = Math.min(window + 1, MAX_READS_IN_FLIGHT, Math.ceil(BYTES_IN_FLIGHT / length));
      } else {
        // The reads behind a short one would leave a gap.
        await Promise.allSettled(inFlight.splice(0));
        [length, window] = [Math.min(length, Math.max(chunk.length, MIN_READ_BYTES)), 1];
      }
      yield chunk;
    }
  } finally {
    await Promise.allSettled(inFlight);
  }
}

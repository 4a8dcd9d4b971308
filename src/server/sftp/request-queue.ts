import type { Socket } from "node:net";

const PAUSE_ABOVE_BYTES = 16 << 20;
const BYTES_PER_REQUEST = 128;

/**
 * Clients send requests without waiting for answers, and ssh2 has no back-pressure. This answers them in order, so a
 * close follows its writes, and stops reading from the client while too much is waiting.
 */
export class RequestQueue {
  private tail = Promise.resolve();
  private waitingBytes = 0;

  constructor(private readonly socket: Socket) {}

  /** `answer` must not throw. It is omitted for a request that is answered together with an earlier one. */
  add(payloadBytes: number, answer?: () => Promise<void>): Promise<void> {
    const bytes = payloadBytes + BYTES_PER_REQUEST;
    this.waitingBytes += bytes;
    if (this.waitingBytes > PAUSE_ABOVE_BYTES) this.socket.pause();
    this.tail = this.tail.then(answer).then(() => {
      this.waitingBytes -= bytes;
      if (this.waitingBytes <= PAUSE_ABOVE_BYTES / 2 && this.socket.isPaused()) this.socket.resume();
    });
    return this.tail;
  }
}

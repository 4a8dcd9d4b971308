import { removeTemporaryFiles } from "../system/durable.js";

/** Ends the command as the signal would, but leaves no half-written output, which may be plaintext. */
export function cleanUpOnInterrupt(restoreScreen: () => void): void {
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.once(signal, () => {
      removeTemporaryFiles();
      restoreScreen();
      process.kill(process.pid, signal);
    });
  }
}

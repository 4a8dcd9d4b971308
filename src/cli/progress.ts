import { onProgress, type Progress } from "../system/progress.js";
import { printable } from "../system/text.js";

const QUIET_MS = 1000;
const REDRAW_MS = 250;

/** A line on standard error for a command that takes over a second. Returns a function that removes it. */
export async function showProgress(command: string): Promise<() => void> {
  if (!process.stderr.isTTY || process.env.TERM === "dumb" || "CI" in process.env) return () => undefined;
  const spinner = (await import("yocto-spinner")).default();
  const began = performance.now();
  let latest: Progress | undefined;
  onProgress((progress) => (latest = progress));
  const timer = setInterval(() => {
    const elapsedMs = performance.now() - began;
    if (elapsedMs < QUIET_MS) return;
    spinner.start(`${command}, ${Math.floor(elapsedMs / 1000)} s${latest ? describe(latest) : ""}`);
  }, REDRAW_MS).unref();
  return () => {
    clearInterval(timer);
    spinner.stop();
  };
}

function describe({ doing, done, total }: Progress): string {
  if (done === undefined) return `: ${printable(doing)}`;
  if (done === total) return "";
  return `: ${printable(doing)}, ${total ? `${Math.floor((done / total) * 100)}%` : done.toLocaleString("en-US")}`;
}

import { createRequire } from "node:module";
import { pino, type Level, type Logger } from "pino";
import type PinoPretty from "pino-pretty";

/** JSON lines for a collector, or plain lines if the output is a terminal. */
export function createLogger(level: Level, output: NodeJS.WriteStream): Logger {
  const options = {
    level,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  if (!output.isTTY) return pino(options, output);
  const pretty = createRequire(import.meta.url)("pino-pretty") as typeof PinoPretty;
  return pino(options, pretty({ singleLine: true, translateTime: "SYS:HH:MM:ss", destination: output }));
}

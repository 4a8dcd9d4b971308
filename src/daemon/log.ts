import { pino, type Level, type Logger } from "pino";
import pretty from "pino-pretty";

/** JSON lines for a collector, or plain lines where the output is a terminal. */
export function createLogger(level: Level, output: NodeJS.WriteStream): Logger {
  const options = {
    level,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  if (!output.isTTY) return pino(options, output);
  return pino(options, pretty({ singleLine: true, translateTime: "SYS:HH:MM:ss", destination: output }));
}

// A thread that runs out of memory kills its whole process. So a task that turns out to need a lot of memory stops early
// if it is in the hub's main process, and is restarted in a child process.

export const NEEDS_CHILD_PROCESS = "NEEDS_OWN_PROCESS";

/** This is per thread, and a thread runs one task at a time. */
let isInMainProcess = false;

export function setInMainProcess(value: boolean): void {
  isInMainProcess = value;
}

export function requireChildProcess(): void {
  if (isInMainProcess)
    throw Object.assign(new Error("This task must run in a child process."), { code: NEEDS_CHILD_PROCESS });
}

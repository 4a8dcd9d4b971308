// A thread that the system refuses memory ends its whole process. So work that finds that it needs a great deal gives up
// early where that process is the hub's, and is started again in one of its own.

export const NEEDS_CHILD_PROCESS = "NEEDS_OWN_PROCESS";

/** Each thread has its own, and runs one task at a time. */
let isInMainProcess = false;

export function setInMainProcess(value: boolean): void {
  isInMainProcess = value;
}

export function requireChildProcess(): void {
  if (isInMainProcess)
    throw Object.assign(new Error("This needs a process of its own."), { code: NEEDS_CHILD_PROCESS });
}

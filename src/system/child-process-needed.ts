// A thread that the system refuses memory ends its whole process. So work that finds that it needs a great deal gives up
// early where that process is the hub's, and is started again in one of its own.

export const NEEDS_OWN_PROCESS = "NEEDS_OWN_PROCESS";

/** Each thread has its own, and runs one task at a time. */
let isBesideHub = false;

export function setBesideHub(value: boolean): void {
  isBesideHub = value;
}

export function requireOwnProcess(): void {
  if (isBesideHub) throw Object.assign(new Error("This needs a process of its own."), { code: NEEDS_OWN_PROCESS });
}

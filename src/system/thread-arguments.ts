/** By default a thread inherits all of Node's options. Some that a host program may use, such as --input-type, break it. */
export const THREAD_ARGUMENTS = process.execArgv.filter((option) => /^--cpu-prof($|-\w+=)/.test(option));

/** A thread would inherit all of Node's options, and some that a program around the library has, as --input-type, stop it. */
export const THREAD_ARGUMENTS = process.execArgv.filter((option) => /^--cpu-prof($|-\w+=)/.test(option));

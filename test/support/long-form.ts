/** `npm run soak`, `fuzz` and `test:cluster` set it. Vitest's own mode does not reach a project's tests. */
export const LONG_FORM = process.env.BATCHDOCK_TEST_FORM === "long";

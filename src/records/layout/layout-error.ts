import { UserError } from "../../system/errors.js";
import type { SettingPath } from "../../system/yaml-text.js";

/** An error in a layout, with its path in the YAML. */
export class LayoutError extends UserError {
  constructor(
    message: string,
    readonly path: SettingPath,
  ) {
    super(message);
  }
}

/** Adds `path` to any error from `compile` that has no path yet. */
export function within<Result>(path: SettingPath, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    throw error instanceof UserError && !(error instanceof LayoutError) ? new LayoutError(error.message, path) : error;
  }
}

import { UserError } from "../../system/errors.js";
import type { SettingPath } from "../../system/yaml-text.js";

/** A mistake in a layout, with the place in its YAML. */
export class LayoutError extends UserError {
  constructor(
    message: string,
    readonly path: SettingPath,
  ) {
    super(message);
  }
}

/** Gives a place to any mistake that `compile` finds and that has none yet. */
export function within<Result>(path: SettingPath, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    throw error instanceof UserError && !(error instanceof LayoutError) ? new LayoutError(error.message, path) : error;
  }
}

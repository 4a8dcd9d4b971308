import { UserError } from "../system/errors.js";

/** The server answered, and said no. After any other error, nobody knows whether the request was carried out. */
export class RemoteRefusal extends UserError {
  constructor(
    message: string,
    readonly isMissing: boolean,
  ) {
    super(message);
  }
}

import type { Profile } from "../../../site/onboarding/profile-shape.js";
import { profileOf } from "../../../site/onboarding/profile.js";
import { UserError } from "../../../system/errors.js";
import { HttpError, type RequestContext } from "../request-context.js";
import { visiblePartner } from "./site.js";

export async function visibleProfile(context: RequestContext, id: string): Promise<Profile> {
  const { hub, sftpPort } = context.web;
  try {
    return await profileOf(hub.site, visiblePartner(context, id), sftpPort);
  } catch (error) {
    // Its message may name a file on the hub.
    if (error instanceof UserError && context.partner)
      throw new HttpError(503, "The hub cannot make the profile at the moment. Ask its operators.");
    throw error;
  }
}

// Where a route puts a file, and under which name. The hub and `batchdock route` both ask here.
import { stemOf } from "../acknowledgement.js";
import { extensionOf, fillFolder, fillName, type TemplateValues } from "./name-template.js";
import type { Route } from "./routes.js";

/** The stem of the output that holds a file's accepted records. */
export const RECORDS = "records";

const ZIP_SUFFIX = /\.zip$/i;

export interface Place {
  name: string;
  /** Below the receiver's folder. */
  subfolder?: string;
  nameInZip?: string;
}

export interface Naming extends TemplateValues {
  /** The name as it came, with any suffix of encryption. */
  sentName: string;
}

/** `made` is the name of what the feed made of the file, such as changes.csv. Without it, this is the file itself. */
export function placeOf(route: Route, naming: Naming, receiver: string, made?: string): Place {
  const name = nameOf(route, naming, receiver, made);
  const subfolder = route.folder && fillFolder(route.folder, naming);
  const ext = extensionOf(made === undefined || route.deliverAs === "layout" ? naming.name : made);
  if (!ZIP_SUFFIX.test(name) || ZIP_SUFFIX.test(ext)) return { name, subfolder };
  // The template names the zip, so the file inside keeps its own extension.
  const stem = name.replace(ZIP_SUFFIX, "");
  return { name, subfolder, nameInZip: stem.endsWith(ext) ? stem : stem + ext };
}

function nameOf({ name: template, deliverAs }: Route, naming: Naming, receiver: string, made?: string): string {
  if (made === undefined) return fillName(template ?? "{name}", naming);
  if (template === undefined) return standardName(naming, receiver, made);
  const ext = extensionOf(made);
  if (made === RECORDS + ext) return fillName(template, deliverAs === "layout" ? naming : { ...naming, ext });
  const name = fillName(template, { ...naming, ext });
  return `${name.endsWith(ext) ? name.slice(0, name.length - ext.length) : name}.${made}`;
}

/** It has the arrival's id, so no two are alike. */
export function standardName({ sender, id, sentName }: Naming, receiver: string, made: string): string {
  return `${receiver === sender ? "" : `${sender}.`}${stemOf({ id, name: sentName })}.${made}`;
}

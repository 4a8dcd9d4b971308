// The form that adds a partner, and that changes one.
import type { ComponentChildren, VNode } from "preact";
import type { Role } from "../../../contract/exchange.js";
import type { PartnerEntry } from "../../../site/partners/entries.js";
import type { RequestContext } from "../request-context.js";
import type { SettingProblem } from "../views/partner-errors.js";
import { fieldGroupsOf, fieldsOf, type Field } from "../views/partner-fields.js";
import { OTHER, removalOf, splitRest, type FormValues } from "../views/partner-form.js";
import { Csrf } from "./controls.js";
import { Card } from "./parts.js";

const ID: Field = {
  name: "id",
  label: "Id",
  kind: "text",
  hint: "Lower-case letters, digits, dots and dashes. It is the SFTP user name, and cannot be changed later.",
};

const OTHER_FIELD: Field = {
  name: OTHER,
  label: "Other settings",
  kind: "list",
  hint: "As in batchdock.yaml, such as hold: { overTotal: 500000 }. Servers and paths of files are set with batchdock partner set.",
};

export interface PartnerFormProps {
  context: RequestContext;
  action: string;
  role: Role;
  /** Absent for a new partner. */
  entry?: PartnerEntry;
  values: FormValues;
  /** Of a form that was refused. */
  problems?: SettingProblem[];
  /** The secrets that a refused form does not show again. */
  dropped?: string[];
  /** Hidden fields, and the buttons. */
  children: ComponentChildren;
}

export function PartnerForm(props: PartnerFormProps): VNode {
  const { context, action, role, entry, values, problems = [], dropped = [], children } = props;
  const fields = [...(entry ? [] : [ID]), ...fieldsOf(role), OTHER_FIELD];
  const placed = problems.map(({ setting, message }) => ({
    field: fields.find(({ name }) => name === setting) ?? (setting === null ? undefined : OTHER_FIELD),
    message,
  }));
  const input = (field: Field): VNode => (
    <Input
      field={field}
      values={values}
      isSet={entry?.[field.name] !== undefined}
      wasDropped={dropped.includes(field.name)}
      errors={placed.filter((problem) => problem.field === field).map(({ message }) => withoutName(message, field))}
    />
  );
  const closed = Object.keys(splitRest(entry ?? {}, role).closed);
  return (
    <form method="post" action={action} class="settings">
      <Csrf context={context} />
      {placed.length > 0 && <Summary placed={placed} />}
      {!entry && <Card>{input(ID)}</Card>}
      {fieldGroupsOf(role).map((group) => (
        <Card title={group.title}>{group.fields.map(input)}</Card>
      ))}
      <Card title="More">
        {input(OTHER_FIELD)}
        {closed.length > 0 && <p class="soft">It also has these, which stay as they are: {closed.join(", ")}.</p>}
      </Card>
      <div class="row">{children}</div>
    </form>
  );
}

function Summary({ placed }: { placed: { field?: Field; message: string }[] }): VNode {
  const fields = new Set(placed.flatMap(({ field }) => field ?? []));
  return (
    <p class="note bad" role="alert">
      {["Nothing was saved.", ...placed.flatMap(({ field, message }) => (field ? [] : message))].join(" ")}
      {[...fields].map(({ name, label }) => (
        <a class="own-line" href={`#field-${name}`}>
          Correct “{label}”
        </a>
      ))}
    </p>
  );
}

/** Beside its field, a message need not name the setting. */
function withoutName(message: string, { name }: Field): string {
  return message
    .replace(new RegExp(`^${name}: `), "")
    .replace(new RegExp(`^${name}(\\[\\d+\\])? (?=is |cannot )`), (_, item) => (item ? "One " : "It "));
}

interface InputProps {
  field: Field;
  values: FormValues;
  isSet: boolean;
  wasDropped: boolean;
  errors: string[];
}

function Input({ field, values, isSet, wasDropped, errors }: InputProps): VNode {
  const { name, label, kind } = field;
  const id = `field-${name}`;
  const isReplaced = isSet && (kind === "secret" || kind === "publicKey");
  const hint = isReplaced ? "One is set. Leave this empty to keep it. A new one replaces it at once." : field.hint;
  const common = { id, name, "aria-describedby": `${id}-notes`, "aria-invalid": errors.length > 0 || undefined };
  const value = values[name] ?? "";
  return (
    <div class="field">
      {kind === "flag" ? (
        <label class="check">
          <input type="checkbox" {...common} value="true" checked={value !== ""} />
          {label}
        </label>
      ) : (
        <label for={id}>{label}</label>
      )}
      {kind === "text" && <input {...common} value={value} autocomplete="off" spellcheck={false} />}
      {/* A browser would take type="password" for the operator's own, and offer to fill or replace that. */}
      {kind === "secret" && <input {...common} class="secret" autocomplete="off" spellcheck={false} />}
      {["list", "publicKeys", "publicKey"].includes(kind) && (
        <textarea
          {...common}
          value={value}
          rows={Math.min(Math.max(value.split("\n").length + 1, 3), 16)}
          spellcheck={false}
        />
      )}
      <div id={`${id}-notes`}>
        {errors.map((message) => (
          <p class="error">{message}</p>
        ))}
        {wasDropped && errors.length === 0 && <p class="error">Enter it again. A secret is never sent back.</p>}
        {hint && <p class="soft">{hint}</p>}
      </div>
      {isReplaced && (
        <label class="check">
          <input type="checkbox" name={removalOf(field)} value="true" checked={Boolean(values[removalOf(field)])} />
          Remove the {label === "Password" ? "password" : label}
        </label>
      )}
    </div>
  );
}

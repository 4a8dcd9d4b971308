import type { VNode } from "preact";
import { recordOf, type Counts } from "../../../records/findings.js";
import type { ShownFinding } from "../views/findings.js";
import { Badge, number } from "./parts.js";

type Listed = Omit<ShownFinding, "record"> & Partial<Pick<ShownFinding, "record">>;

export function FindingList({ findings, withCodes }: { findings: Listed[]; withCodes?: boolean }): VNode {
  return (
    <ul class="lines">
      {findings.map(({ severity, code, file, line, requestId, place, message, record }) => (
        <li>
          <p>
            {withCodes && (
              <>
                <Badge word={severity} /> <code>{code}</code>{" "}
              </>
            )}
            <span class="soft">
              {[file, line && `line ${number(line)}`, recordOf({ requestId, place })].filter(Boolean).join(", ") ||
                "whole file"}
              :{" "}
            </span>
            {message}
          </p>
          {record && <Record fields={record} />}
        </li>
      ))}
    </ul>
  );
}

/** A record can have a hundred fields, most of them blank. */
const MANY_FIELDS = 25;

function Record({ fields }: { fields: NonNullable<ShownFinding["record"]> }): VNode {
  return (
    <dl class="record">
      {fields
        .filter(({ value, isFaulty }) => isFaulty || value !== "" || fields.length < MANY_FIELDS)
        .map(({ name, value, place, isFaulty }) => (
          <div class={isFaulty ? "bad" : undefined}>
            <dt>
              {name} {place} {isFaulty && "✕ invalid"}
            </dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function CountFigures({ counts }: { counts: Counts }): VNode {
  return (
    <div class="figures">
      {Object.entries({ Records: counts.records, Accepted: counts.accepted, Rejected: counts.rejected }).map(
        ([label, count]) => (
          <p>
            <strong>{number(count)}</strong> <span class="soft">{label}</span>
          </p>
        ),
      )}
    </div>
  );
}

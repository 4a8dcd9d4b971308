import type { VNode } from "preact";
import { plural } from "../../../system/text.js";
import type { RequestContext } from "../request-context.js";
import { HELD_MINUTES, verdictOfCheck, whyNotSendable, type HeldCheck } from "../views/held-checks.js";
import { CountFigures, FindingList } from "./findings.js";
import { Csrf } from "./controls.js";
import { Badge, Card, number } from "./parts.js";

interface Props {
  context: RequestContext;
  check: HeldCheck;
}

export function CheckResult({ context, check }: Props): VNode {
  const { files, folder, isBatch, result } = check;
  const { format, counts, findings, findingCount, notChecked } = result;
  const name =
    isBatch || files.length > 1 ? `${folder || "a folder"} (${plural(files.length, "file")})` : files[0]?.name;
  return (
    <Card title={`Result for ${name ?? ""}`}>
      <p role="status">
        <Badge word={verdictOfCheck(result) ?? result.verdict} />{" "}
        <span class="soft">{format && `Read as ${format}`}</span>
      </p>
      <CountFigures counts={counts} />
      {notChecked && <p class="soft">Not checked until it is sent: {notChecked}.</p>}
      <SendForm context={context} check={check} />
      {findings.length > 0 && <FindingList findings={findings} withCodes />}
      {findingCount > findings.length && (
        <p class="soft">
          Showing the first {number(findings.length)} of {number(findingCount)} findings. Run batchdock validate to see
          them all.
        </p>
      )}
    </Card>
  );
}

function SendForm({ context, check }: Props): VNode {
  const refusal = whyNotSendable(context, check);
  if (refusal) return <p>{refusal}</p>;
  return (
    <form class="row" method="post" action="/check/send">
      <Csrf context={context} />
      <input type="hidden" name="check" value={check.id} />
      <button class="primary">
        Send {check.isBatch ? "this batch" : "this file"}
        {!context.partner && ` as ${check.partnerId}`}
      </button>
      <span class="soft">
        {check.result.verdict === "partial" && "The hub will apply what it accepts, and refuse the rest. "}
        You can send it for {HELD_MINUTES} minutes after the check.
      </span>
    </form>
  );
}

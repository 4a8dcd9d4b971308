import type { Notice } from "../../contract/notice.js";
import { reportHtml } from "./html.js";
import { outlineOf, shortened, type MissedDay } from "./outline.js";
import type { DailyReport } from "./shape.js";
import { reportText } from "./text.js";

/** Gmail clips a mail at about 102 KB. This leaves room for the transfer encoding. */
const MAX_BYTES = 70_000;
const MAX_PER_LIST = 30;

export function mailOf(report: DailyReport, missed: MissedDay[], url: string | undefined): Notice {
  const whole = outlineOf(report, missed);
  const command = `batchdock report --day ${report.day}`;
  const footer = `${whole.footer} This mail comes every day, so a missing one means trouble.`;
  for (let limit = MAX_PER_LIST; ; limit = Math.floor(limit * 0.75)) {
    const outline = {
      ...shortened(whole, limit),
      footer: url ? footer : `${footer} For the full report, run: ${command}`,
    };
    const html = reportHtml(outline, url);
    const text = reportText(outline, url) + (url ? `\n\nThe full report: ${url}${whole.link}` : "");
    if (Buffer.byteLength(html + text) <= MAX_BYTES || limit === 1) return { subject: whole.subject, text, html };
  }
}

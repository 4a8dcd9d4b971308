import type { VNode } from "preact";
import type { DayTotals } from "../views/overview.js";
import { number, Table } from "./parts.js";

const [WIDTH, LEFT, TOP, BARS, GAP, RATES] = [560, 40, 26, 110, 36, 40];
const BASE = TOP + BARS;
const RATE_BASE = BASE + GAP + RATES;

const rateOf = ({ records, rejectedRecords }: DayTotals): number =>
  records > 0 ? (100 * rejectedRecords) / records : 0;
const percent = (rate: number): string => `${Number(rate.toPrecision(2))}%`;

/** Files above and the share of records rejected below, each on its own scale. The same figures follow as a table. */
export function Chart({ days }: { days: DayTotals[] }): VNode {
  const most = Math.max(...days.map(({ processed, refused }) => processed + refused));
  if (most === 0) return <p class="empty">No files were received in the last {days.length} days.</p>;
  const highestRate = Math.max(1, ...days.map(rateOf));
  const step = (WIDTH - LEFT) / days.length;
  const bar = (index: number, kind: string, base: number, height: number): VNode => (
    <rect class={kind} x={LEFT + step * (index + 0.18)} width={step * 0.64} y={base - height} height={height} />
  );
  const gridLine = (y: number, label: string): VNode => (
    <>
      <line x1={LEFT} x2={WIDTH} y1={y} y2={y} />
      <text x={LEFT - 6} y={y + 4} text-anchor="end">
        {label}
      </text>
    </>
  );
  const legend = (x: number, y: number, kind: string, label: string): VNode => (
    <>
      <rect class={kind} x={x} y={y - 9} width={10} height={10} rx={2} />
      <text x={x + 15} y={y}>
        {label}
      </text>
    </>
  );
  return (
    <>
      <div class="scroll" role="region" aria-label="Chart" tabIndex={0}>
        <svg
          class="chart"
          viewBox={`0 0 ${WIDTH} ${RATE_BASE + 22}`}
          role="img"
          aria-label="Files received and the share of records rejected, by day. A table follows."
        >
          {legend(LEFT, 12, "processed", "Processed")}
          {legend(LEFT + 95, 12, "refused", "Rejected, failed or nothing accepted")}
          {legend(LEFT, BASE + GAP - 10, "rate", "Share of records rejected")}
          <text x={WIDTH} y={BASE + GAP - 10} text-anchor="end">
            Days in UTC
          </text>
          {gridLine(TOP, number(most))}
          {gridLine(BASE, "0")}
          {gridLine(RATE_BASE - RATES, percent(highestRate))}
          {gridLine(RATE_BASE, "0%")}
          {days.map((day, index) => (
            <g>
              {bar(index, "processed", BASE, (BARS * day.processed) / most)}
              {bar(index, "refused", BASE - (BARS * day.processed) / most, (BARS * day.refused) / most)}
              {bar(index, "rate", RATE_BASE, (RATES * rateOf(day)) / highestRate)}
              {index % 2 === 1 && (
                <text x={LEFT + step * (index + 0.5)} y={RATE_BASE + 17} text-anchor="middle">
                  {day.day.slice(5)}
                </text>
              )}
            </g>
          ))}
        </svg>
      </div>
      <details>
        <summary>As a table</summary>
        <Table
          label="Files by day"
          items={days.toReversed()}
          columns={[
            { heading: "Day (UTC)", cell: ({ day }) => day },
            { heading: "Processed", cell: ({ processed }) => number(processed), kind: "number" },
            { heading: "Rejected, failed or nothing accepted", cell: ({ refused }) => number(refused), kind: "number" },
            { heading: "Records rejected", cell: (day) => percent(rateOf(day)), kind: "number" },
          ]}
        />
      </details>
    </>
  );
}

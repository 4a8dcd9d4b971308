import type { VNode } from "preact";
import { dollars } from "../../../records/money.js";
import { labelledTime } from "../../../system/labelled-time.js";
import type { Comparison } from "../views/holds.js";
import { number, Table, Time } from "./parts.js";

// It is narrow enough for a phone, where a chart that scrolls would hide its scale or the marked file.
const [WIDTH, TOP, BARS, MAX_STEP] = [340, 20, 110, 48];
const BASE = TOP + BARS;
const MAX_FILES = 20;

interface ChartProps {
  comparison: Comparison;
  receivedAt: string;
  zone: string;
}

/** A file's dollars, or else its accepted records, after those of the files like it. The figures follow as text. */
export function ComparisonChart({ comparison, receivedAt, zone }: ChartProps): VNode {
  const { earlierFiles, counts, cents } = comparison;
  if (earlierFiles.length === 0) return <p class="empty">There is no earlier file like this one to compare with.</p>;
  const own = { id: null, name: "This file", at: receivedAt, accepted: counts.accepted, cents };
  const earlier = earlierFiles.slice(-MAX_FILES);
  const files = [...earlier, own];
  const isMoney = files.every((file) => file.cents !== null) && files.some((file) => file.cents);
  const sizeOf = (file: (typeof files)[number]): number => (isMoney ? (file.cents ?? 0) : file.accepted);
  const shown = (size: number): string => (isMoney ? dollars(size) : `${number(size)} accepted`);
  const most = Math.max(...files.map(sizeOf));
  const [low, high] = [Math.min(...earlier.map(sizeOf)), Math.max(...earlier.map(sizeOf))];
  const step = Math.min(MAX_STEP, WIDTH / files.length);
  const left = WIDTH - step * files.length;
  const dayOf = (at: string): string => labelledTime(at, zone).slice(0, 10);
  return (
    <>
      <p>
        This file: <strong>{shown(sizeOf(own))}</strong>. The {earlier.length > 1 ? `${earlier.length} files` : "file"}{" "}
        like it before: {low === high ? shown(low) : `${shown(low)} to ${shown(high)}`}.
      </p>
      <svg
        class="chart comparison"
        viewBox={`0 0 ${WIDTH} ${BASE + 20}`}
        role="img"
        aria-label={`${isMoney ? "Dollars" : "Accepted records"} of this file and of earlier ones. A table follows.`}
      >
        <text y={TOP - 6}>{shown(most)}</text>
        <line x2={WIDTH} y1={TOP} y2={TOP} />
        <line x2={WIDTH} y1={BASE} y2={BASE} />
        {files.map((file, index) => {
          // A file that was cut off must still show.
          const height = Math.max(2, (BARS * sizeOf(file)) / Math.max(1, most));
          return (
            <rect
              class={file === own ? "marked" : "processed"}
              x={left + step * (index + 0.18)}
              width={step * 0.64}
              y={BASE - height}
              height={height}
            >
              <title>{`${dayOf(file.at)}: ${shown(sizeOf(file))}`}</title>
            </rect>
          );
        })}
        <text x={Math.min(left, WIDTH - 2.8 * MAX_STEP)} y={BASE + 16}>
          {dayOf(earlier[0]?.at ?? receivedAt)}
        </text>
        <text class="marked" x={WIDTH} y={BASE + 16} text-anchor="end">
          This file ▲
        </text>
      </svg>
      <details>
        <summary>As a table</summary>
        <Table
          label="This file and earlier ones"
          items={files.toReversed()}
          columns={[
            {
              heading: "File",
              cell: ({ id, name }) => (id ? <a href={`/files/${id}`}>{name}</a> : name),
              kind: "wraps",
            },
            { heading: "Received", cell: ({ at }) => <Time at={at} /> },
            { heading: "Accepted", cell: ({ accepted }) => number(accepted), kind: "number" },
            ...(files.some((file) => file.cents !== null) ? [DOLLARS] : []),
          ]}
        />
      </details>
    </>
  );
}

const DOLLARS = {
  heading: "Dollars",
  cell: ({ cents }: { cents: number | null }) => (cents === null ? "Not known" : dollars(cents)),
  kind: "number",
} as const;

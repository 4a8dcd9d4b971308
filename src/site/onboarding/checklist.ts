// What a new partner has yet to show. Only what the hub has seen ticks a step: nobody can tick one by hand.
import { canLogIn } from "../../config/login.js";
import type { Config, Partner } from "../../config/schema.js";
import type { Reader } from "../../contract/reader.js";
import type { TestPlan } from "../../contract/test-plan.js";
import { roleOf, sendsFiles } from "../../exchanges/index.js";
import { milestonesOf } from "../../store/milestones.js";
import type { MilestoneRow } from "../../store/tables.js";

export interface ChecklistStep {
  /** Users' scripts depend on these names. */
  step: string;
  title: string;
  doneAt: string | null;
  /** The file that ticked it. */
  fileId: string | null;
  /** What is left to do, or a test set's score. */
  detail: string | null;
  /** Present for a test set. */
  testSet?: { name: string; issuedAt: string | null };
}

interface Milestone {
  step: MilestoneRow["step"];
  title: string;
  toDo: (partner: Partner) => string;
  applies: (partner: Partner, config: Config) => boolean;
}

const MILESTONES: Milestone[] = [
  {
    step: "login",
    title: "First log-in",
    toDo: () => "Log in by SFTP.",
    // The hub sees neither the log-ins nor the downloads of another server.
    applies: (partner, { sftp }) => sftp.enabled && canLogIn(partner),
  },
  {
    step: "collected",
    title: "First output collected",
    toDo: ({ push }) => (push ? "Take a file that the hub pushes." : "Download a whole file from the mailbox."),
    applies: (partner, config) =>
      (config.sftp.enabled || partner.push !== undefined) && (roleOf(partner).getsOutputs?.(partner, config) ?? true),
  },
  {
    step: "decrypted",
    title: "First file that decrypts",
    toDo: ({ aesKey }) =>
      `Send a file that is encrypted ${aesKey ? "with the shared AES key" : "to the hub's PGP key"}.`,
    applies: (partner) => sendsFiles(partner) && Boolean(partner.pgpKey ?? partner.aesKey ?? partner.requireEncryption),
  },
  {
    step: "accepted",
    title: "First file accepted",
    toDo: () => "Send a file that has no errors.",
    applies: sendsFiles,
  },
];

/** Steps that do not apply to the partner are left out. */
export async function checklistOf(reader: Reader, partner: Partner): Promise<ChecklistStep[]> {
  const seen = new Map((await milestonesOf(reader.db, partner.id)).map((row) => [row.step, row]));
  // For a file from before the hub recorded milestones.
  const accepted = seen.get("accepted");
  if (accepted && roleOf(partner).mustEncrypt && !seen.has("decrypted")) seen.set("decrypted", accepted);
  const steps = MILESTONES.filter(({ applies }) => applies(partner, reader.config)).map(({ step, title, toDo }) => {
    const done = seen.get(step);
    return {
      step,
      title,
      doneAt: done?.at ?? null,
      fileId: done?.file_id ?? null,
      detail: done ? null : toDo(partner),
    };
  });
  const sets = (await (await testPlanOf(partner, reader.config))?.sets(reader, partner)) ?? [];
  return [
    ...steps,
    ...sets.map(({ name, issued, passed, summary }) => ({
      step: name,
      title: `Test set ${name}`,
      doneAt: passed?.at ?? null,
      fileId: passed?.fileId ?? null,
      detail: summary,
      testSet: { name, issuedAt: issued?.at ?? null },
    })),
  ];
}

export async function testPlanOf(partner: Partner, { sandbox }: Config): Promise<TestPlan | undefined> {
  return sandbox ? roleOf(partner).testPlan?.() : undefined;
}

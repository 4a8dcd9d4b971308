export const FILE_STATUSES = [
  "waiting",
  "processing",
  "processed",
  "rejected",
  "failed",
  "delivered",
  "cancelled",
  "held",
] as const;

export type FileStatus = (typeof FILE_STATUSES)[number];

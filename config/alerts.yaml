# Example Prometheus rules for batchdock's /metrics, scraped as the job "batchdock".
groups:
  - name: batchdock
    rules:
      - alert: BatchdockDown
        expr: up{job="batchdock"} == 0
        for: 2m
        labels: { severity: page }
        annotations: { summary: The hub does not answer. }
      - alert: BatchdockFileFailed
        expr: batchdock_files_failed > 0
        labels: { severity: page }
        annotations: { summary: A file has failed and waits for a replay. }
      - alert: BatchdockFileHeld
        expr: batchdock_files_held > 0
        labels: { severity: ticket }
        annotations: { summary: A held file waits for a release or a refusal. }
      - alert: BatchdockHeldFileOverdue
        expr: batchdock_files_held_overdue > 0
        labels: { severity: page }
        annotations: { summary: A held file keeps somebody waiting. }
      - alert: BatchdockIntakeBehind
        expr: batchdock_intake_lag_seconds > 1800
        labels: { severity: page }
        annotations: { summary: A file has waited over half an hour to be processed. }
      - alert: BatchdockFileLate
        expr: batchdock_files_late > 0
        labels: { severity: page }
        annotations: { summary: A file that a partner should have sent has not come. }
      - alert: BatchdockJobOverdue
        expr: batchdock_job_overdue_seconds > 1800
        labels: { severity: page }
        annotations: { summary: "The job {{ $labels.name }} has not run." }
      - alert: BatchdockWorkStuck
        expr: batchdock_outbox_stuck_lanes > 0 or batchdock_faults > 0
        for: 30m
        labels: { severity: page }
        annotations: { summary: A delivery or other work keeps failing. }
      - alert: BatchdockProblemUnattended
        expr: batchdock_problem_oldest_seconds > 86400
        labels: { severity: ticket }
        annotations: { summary: A problem has been open for over a day. }
      - alert: BatchdockDiskLow
        expr: batchdock_disk_free_bytes < 10e9
        labels: { severity: ticket }
        annotations: { summary: Under 10 GB is free. }
      - alert: BatchdockKeyExpiring
        expr: (batchdock_key_expiry_timestamp_seconds - time()) > 0 < 30 * 86400
        labels: { severity: ticket }
        annotations: { summary: "{{ $labels.file }} expires within 30 days." }
      - alert: BatchdockManyRecordsRefused
        expr: >
          sum by (exchange) (increase(batchdock_records_total{result="rejected"}[1d]))
          / sum by (exchange) (increase(batchdock_records_total[1d])) > 0.05
        labels: { severity: ticket }
        annotations: { summary: "Over 5% of a day's {{ $labels.exchange }} records were refused." }
      - alert: BatchdockLoginsFailing
        expr: increase(batchdock_logins_total{result="failed"}[10m]) > 20
        labels: { severity: ticket }
        annotations: { summary: "Many {{ $labels.service }} log-ins are failing." }

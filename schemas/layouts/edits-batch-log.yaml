version: 1
name: edits-batch-log
title: EDITS Batch Log, as text
kind: delimited
records:
  batchFile:
    - { name: recordType, max: 1, value: F }
    - { name: fileName, max: 255, required: true }
    - { name: dateReceived, max: 8, type: date, format: MMDDCCYY, required: true }
    - { name: status, max: 10, required: true, values: [Passed, Failed] }
    - { name: statusReason, max: 1024, quoted: true }

version: 1
name: edits-reception-log
title: EDITS Reception Log, as text
kind: delimited
records:
  batchFile:
    - { name: recordType, max: 1, value: F }
    - { name: fileName, max: 255, required: true }
    - { name: dateReceived, max: 8, type: date, format: MMDDCCYY, required: true }
    - { name: status, max: 10, required: true, values: [Passed, Failed] }
    - { name: statusReason, max: 1024, quoted: true }
  case:
    - { name: recordType, max: 1, value: C }
    - { name: providerNumber, max: 8 }
    - { name: uniqueCaseId, max: 20 }
    - { name: caseName, max: 28, personal: true }
  message:
    - { name: recordType, max: 1, value: M }
    - { name: errorCode, max: 4, type: integer, required: true }
    - { name: errorMessage, max: 255 }

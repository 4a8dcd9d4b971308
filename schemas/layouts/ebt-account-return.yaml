version: 1
name: ebt-account-return
title: EBT Account Maintenance Return file
kind: fixed
length: 307
records:
  header:
    - { name: recordType, at: 1-2, value: RA }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSRETA }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-307, type: filler }
  error:
    - { name: recordType, at: 1-2, value: ER }
    - { name: errorRecord, at: 3-301, type: bytes, personal: true }
    - { name: errorCode, at: 302-307, required: true }
  summary:
    - { name: recordType, at: 1-2, value: SA }
    # These five repeat the state's header unchanged, even if it is invalid, so they have no type.
    - { name: clientNumber, at: 3-6 }
    - { name: batchId, at: 7-12 }
    - { name: fileCreateDate, at: 13-20 }
    - { name: fileCreateTime, at: 21-26 }
    - { name: batchSequenceNumber, at: 27-32 }
    - { name: recordsReceived, at: 33-41, type: integer, required: true }
    - { name: addsProcessed, at: 42-50, type: integer, required: true }
    - { name: updatesProcessed, at: 51-59, type: integer, required: true }
    - { name: numberOfErrors, at: 60-68, type: integer, required: true }
    - { name: filler, at: 69-307, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: RT }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-14, type: integer, total: { of: [error, summary] } }
    - { name: filler, at: 15-307, type: filler }

version: 1
name: ebt-benefit-return
title: EBT Benefit Maintenance Return file
kind: fixed
length: 114
records:
  header:
    - { name: recordType, at: 1-2, value: RA }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSRETB }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-114, type: filler }
  error:
    - { name: recordType, at: 1-2, value: ER }
    - { name: errorRecord, at: 3-108, type: bytes, personal: true }
    - { name: errorCode, at: 109-114, required: true }
  summary:
    - { name: recordType, at: 1-2, value: SB }
    # These five repeat the state's header unchanged, even if it is invalid, so they have no type.
    - { name: clientNumber, at: 3-6 }
    - { name: batchId, at: 7-12 }
    - { name: fileCreateDate, at: 13-20 }
    - { name: fileCreateTime, at: 21-26 }
    - { name: batchSequenceNumber, at: 27-32 }
    - { name: recordsReceived, at: 33-41, type: integer, required: true }
    - { name: addsProcessed, at: 42-50, type: integer, required: true }
    - { name: cancelsProcessed, at: 51-59, type: integer, required: true }
    - { name: amountOfAdds, at: 60-69, type: cents, required: true }
    - { name: amountOfCancels, at: 70-79, type: cents, required: true }
    - { name: repaymentsProcessed, at: 80-88, type: integer, required: true }
    - { name: amountOfRepayments, at: 89-98, type: cents, required: true }
    - { name: numberOfErrors, at: 99-107, type: integer, required: true }
    - { name: filler, at: 108-114, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: RT }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-14, type: integer, total: { of: [error, summary] } }
    - { name: filler, at: 15-114, type: filler }

# batchdock's own layout, and not the federal one.
version: 1
name: ebt-stars
title: EBT redemptions by retailer, for STARS (batchdock's own layout)
kind: fixed
length: 80
records:
  header:
    - { name: recordType, at: 1-2, value: HS }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSSTAR }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-80, type: filler }
  detail:
    - { name: recordType, at: 1-2, value: DT }
    - { name: settlementDate, at: 3-10, type: date, required: true }
    - { name: fnsNumber, at: 11-17, type: digits, required: true }
    - { name: transactions, at: 18-26, type: integer, required: true }
    - { name: debits, at: 27-41, type: cents, required: true }
    - { name: credits, at: 42-56, type: cents, required: true }
    - { name: filler, at: 57-80, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: TS }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: detail } }
    - { name: totalDebits, at: 18-32, type: cents, total: { of: detail, sum: debits } }
    - { name: totalCredits, at: 33-47, type: cents, total: { of: detail, sum: credits } }
    - { name: filler, at: 48-80, type: filler }

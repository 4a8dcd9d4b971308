# batchdock's own layout, and not the federal one.
version: 1
name: ebt-ama
title: EBT daily issuance totals, for AMA (batchdock's own layout)
kind: fixed
length: 80
records:
  header:
    - { name: recordType, at: 1-2, value: HM }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSAMA }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-80, type: filler }
  detail:
    - { name: recordType, at: 1-2, value: DT }
    - { name: settlementDate, at: 3-10, type: date, required: true }
    - {
        name: transactionCode,
        at: 11-14,
        type: digits,
        required: true,
        values:
          [
            "0601",
            "0606",
            "0609",
            "0610",
            "0616",
            "0617",
            "0619",
            "0620",
            "0621",
            "0623",
            "0624",
            "0625",
            "0638",
            "1000",
            "1001",
            "1002",
            "1003",
          ],
      }
    - { name: creditDebitIndicator, at: 15, required: true, values: [C, D] }
    - { name: entries, at: 16-24, type: integer, required: true }
    - { name: amount, at: 25-39, type: cents, required: true }
    - { name: filler, at: 40-80, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: TM }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: detail } }
    - {
        name: totalCredits,
        at: 18-32,
        type: cents,
        total: { of: detail, sum: amount, where: { creditDebitIndicator: C } },
      }
    - {
        name: totalDebits,
        at: 33-47,
        type: cents,
        total: { of: detail, sum: amount, where: { creditDebitIndicator: D } },
      }
    - { name: filler, at: 48-80, type: filler }

version: 1
name: ebt-aging
title: EBT Benefit Aging file
kind: fixed
length: 80
records:
  header:
    - { name: recordType, at: 1-2, value: HE }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSAGE }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-80, type: filler }
  detail:
    - { name: recordType, at: 1-2, value: DT }
    - { name: agingIndicator, at: 3-4, required: true, values: ["02", "03"] }
    - { name: benefitType, at: 5-8, required: true, values: [FOOD, FS] }
    - { name: caseNumber, at: 9-20, required: true }
    - { name: lastDebitDate, at: 21-28, type: date, required: true }
    - { name: balance, at: 29-35, type: cents, required: true }
    - { name: documentId, at: 36-44 }
    - { name: countyCode, at: 45-50, required: true }
    - { name: filler, at: 51-80, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: TE }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-14, type: integer, total: { of: detail } }
    - { name: totalAgingIndicator01, at: 15-20, type: integer, total: { of: detail, where: { agingIndicator: "01" } } }
    - { name: totalAgingIndicator02, at: 21-26, type: integer, total: { of: detail, where: { agingIndicator: "02" } } }
    - { name: totalAgingIndicator03, at: 27-32, type: integer, total: { of: detail, where: { agingIndicator: "03" } } }
    - {
        name: totalExpunged,
        at: 33-42,
        type: cents,
        total: { of: detail, sum: balance, where: { agingIndicator: "03" } },
      }
    - { name: filler, at: 43-80, type: filler }

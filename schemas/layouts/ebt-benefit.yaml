version: 1
name: ebt-benefit
title: EBT Benefit Maintenance file
kind: fixed
length: 106
records:
  header:
    - { name: recordType, at: 1-2, value: HB }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, required: true, values: [MSDLYF, MSMONF] }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-106, type: filler }
  detail:
    - { name: recordType, at: 1-2, value: DT }
    - { name: actionCode, at: 3-4 }
    - { name: caseNumber, at: 5-16 }
    - { name: benefitType, at: 17-20 }
    - { name: benefitAmount, at: 21-27, type: cents }
    - { name: documentId, at: 28-36 }
    - { name: benefitAvailableDate, at: 37-44, type: date }
    - { name: benefitMonth, at: 45-50, type: month }
    - { name: countyCode, at: 51-56 }
    - { name: filler, at: 57-106, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: TB }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: detail } }
    - { name: numberOfAdds, at: 18-26, type: integer, total: { of: detail, where: { actionCode: "01" } } }
    - { name: numberOfCancels, at: 27-35, type: integer, total: { of: detail, where: { actionCode: "02" } } }
    - {
        name: amountOfAdds,
        at: 36-45,
        type: cents,
        total: { of: detail, sum: benefitAmount, where: { actionCode: "01" } },
      }
    - {
        name: amountOfCancels,
        at: 46-55,
        type: cents,
        total: { of: detail, sum: benefitAmount, where: { actionCode: "02" } },
      }
    - { name: numberOfRepayments, at: 56-64, type: integer, total: { of: detail, where: { actionCode: "03" } } }
    - {
        name: amountOfRepayments,
        at: 65-74,
        type: cents,
        total: { of: detail, sum: benefitAmount, where: { actionCode: "03" } },
      }
    - { name: filler, at: 75-106, type: filler }

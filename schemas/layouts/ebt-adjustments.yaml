version: 1
name: ebt-adjustments
title: EBT Adjustment Activity file
kind: fixed
length: 250
records:
  header:
    - { name: recordType, at: 1-2, value: AH }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSADJA }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-250, type: filler }
  detail:
    - { name: recordType, at: 1-2, value: AD }
    - { name: caseNumber, at: 3-14, required: true }
    - { name: casePrimaryName, at: 15-50, required: true, personal: true }
    - { name: cardholderName, at: 51-86, required: true, personal: true }
    - { name: countyCode, at: 87-92, required: true }
    - { name: programType, at: 93-94, value: FS }
    - { name: claimTrackingNumber, at: 95-104, type: digits, required: true }
    - { name: transactionDate, at: 105-112, type: date }
    - { name: transactionTime, at: 113-118, type: time }
    - { name: benefitType, at: 119-122, values: [FOOD, FS] }
    - { name: creditDebitIndicator, at: 123, required: true, values: [C, D] }
    - { name: transactionAmount, at: 124-130, type: cents }
    - { name: claimAmount, at: 131-137, type: cents, required: true }
    - { name: reasonCode, at: 138-140, required: true, values: [ERT, ECH] }
    - { name: dateOfClaim, at: 141-148, type: date, format: MMDDCCYY, required: true }
    - { name: claimStatus, at: 149, required: true, values: ["N", A, D, H] }
    - { name: claimStatusDate, at: 150-157, type: date, required: true }
    - { name: fnsNumber, at: 158-164, type: digits }
    - { name: terminalId, at: 165-179 }
    - { name: merchantName, at: 180-199 }
    - { name: merchantCity, at: 200-219 }
    - { name: merchantState, at: 220-221 }
    - { name: merchantZip, at: 222-230 }
    - { name: filler, at: 231-250, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: AT }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: detail } }
    - {
        name: totalCredits,
        at: 18-27,
        type: cents,
        total: { of: detail, sum: claimAmount, where: { creditDebitIndicator: C } },
      }
    - {
        name: totalDebits,
        at: 28-37,
        type: cents,
        total: { of: detail, sum: claimAmount, where: { creditDebitIndicator: D } },
      }
    - { name: filler, at: 38-250, type: filler }

version: 1
name: ebt-activity
title: EBT Daily Activity file
kind: fixed
length: 237
records:
  header:
    - { name: recordType, at: 1-2, value: HD }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSACTV }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-237, type: filler }
  detail:
    - { name: recordType, at: 1-2, value: DT }
    - { name: caseNumber, at: 3-14 }
    - { name: cardholderNumber, at: 15-30, type: digits, required: true, personal: true }
    - { name: primaryAlternateIndicator, at: 31-32, required: true, values: ["01", "02", "03", "04"] }
    - { name: countyCode, at: 33-38, required: true }
    - { name: programType, at: 39-40, value: FS }
    - {
        name: transactionCode,
        at: 41-44,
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
    - { name: transactionDate, at: 45-52, type: date, required: true }
    - { name: transactionTime, at: 53-58, type: time, required: true }
    - { name: benefitType, at: 59-62, required: true, values: [FS, FOOD] }
    - { name: creditDebitIndicator, at: 63, required: true, values: [C, D] }
    - { name: hostApprovalCode, at: 64-69, type: digits }
    - { name: transactionAmount, at: 70-76, type: cents }
    - { name: completedAmount, at: 77-83, type: cents, required: true }
    - { name: remainingBalance, at: 84-90, type: cents, required: true }
    - { name: documentId, at: 91-99, required: true }
    - { name: benefitMonth, at: 100-105, type: month, required: true }
    - { name: settlementDate, at: 106-113, type: date, required: true }
    - { name: fnsNumber, at: 114-120, type: digits }
    - { name: terminalId, at: 121-135 }
    - { name: merchantName, at: 136-155 }
    - { name: merchantAddress, at: 156-178 }
    - { name: merchantCity, at: 179-191 }
    - { name: merchantState, at: 192-193 }
    - { name: merchantCountry, at: 194-195 }
    - { name: cardEntry, at: 196-197, values: ["00", "01", "02"] }
    - { name: cardholderName, at: 198-233, personal: true }
    - { name: filler, at: 234-237, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: TD }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: detail } }
    - {
        name: totalCredits,
        at: 18-27,
        type: cents,
        total: { of: detail, sum: completedAmount, where: { creditDebitIndicator: C } },
      }
    - {
        name: totalDebits,
        at: 28-37,
        type: cents,
        total: { of: detail, sum: completedAmount, where: { creditDebitIndicator: D } },
      }
    - { name: filler, at: 38-237, type: filler }

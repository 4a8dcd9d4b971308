version: 1
name: ebt-cardholders
title: EBT Cardholder Reconciliation file
kind: fixed
length: 211
records:
  header:
    - { name: recordType, at: 1-2, value: CA }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSCARD }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: filler, at: 27-211, type: filler }
  detail:
    - { name: caseNumber, at: 1-9, type: digits, required: true }
    - { name: caseStatus, at: 10, required: true, values: ["1", "5"] }
    - { name: pan, at: 11-26, type: digits, personal: true }
    - { name: panStatus, at: 27, required: true, values: ["1", "2"] }
    - { name: pinStatus, at: 28, required: true, values: ["Y", "N"] }
    - { name: panIssueDate, at: 29-36, type: date }
    - { name: cardholderType, at: 37, required: true, values: ["1", "2", "3", "4"] }
    - { name: foodAccess, at: 38, required: true, values: ["Y", "N"] }
    - { name: cashAccess, at: 39, required: true, values: ["Y", "N"] }
    - { name: firstName, at: 40-54, personal: true }
    - { name: middleInitial, at: 55, personal: true }
    - { name: lastName, at: 56-75, personal: true }
    - { name: ssn, at: 76-84, type: digits, personal: true }
    - { name: dateOfBirth, at: 85-92, type: date, personal: true }
    - { name: countyCode, at: 93-95, type: digits }
    - { name: workerId, at: 96-101, type: digits }
    - { name: address1, at: 102-141, personal: true }
    - { name: address2, at: 142-181, personal: true }
    - { name: city, at: 182-200, personal: true }
    - { name: state, at: 201-202 }
    - { name: zip, at: 203-211, type: digits, personal: true }
  trailer:
    - { name: recordType, at: 1-2, value: CT }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: detail } }
    - { name: filler, at: 18-211, type: filler }

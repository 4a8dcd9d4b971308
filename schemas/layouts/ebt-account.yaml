version: 1
name: ebt-account
title: EBT Account Maintenance file
kind: fixed
length: 299
records:
  header:
    - { name: recordType, at: 1-2, value: HA }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, required: true, values: [MSDLYA] }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-299, type: filler }
  detail:
    - { name: recordType, at: 1-2, value: DT }
    - { name: actionCode, at: 3-4 }
    - { name: caseNumber, at: 5-16 }
    - { name: primaryAlternateIndicator, at: 17-18 }
    - { name: cardholderAccess, at: 19-20 }
    - { name: ssn, at: 21-29, personal: true }
    - { name: firstName, at: 30-44, personal: true }
    - { name: middleInitial, at: 45, personal: true }
    - { name: lastName, at: 46-65, personal: true }
    - { name: streetAddress1, at: 66-105, personal: true }
    - { name: streetAddress2, at: 106-145, personal: true }
    - { name: city, at: 146-164, personal: true }
    - { name: state, at: 165-167 }
    - { name: zip, at: 168-176, personal: true }
    - { name: countyCode, at: 177-182 }
    - { name: dateOfBirth, at: 183-190, type: digits, personal: true }
    - { name: caseWorkerId, at: 191-202 }
    - { name: cardIssuanceIndicator, at: 203 }
    - { name: languageCode, at: 204-206 }
    - { name: provider1, at: 207-212, type: digits }
    - { name: databaseLocator, at: 213-214 }
    - { name: householdSize, at: 215-216, type: integer }
    - { name: eventId, at: 217-223, type: digits }
    - { name: pan, at: 224-239, type: digits, personal: true }
    - { name: filler, at: 240-299, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: TA }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: detail } }
    - { name: numberOfSetUps, at: 18-26, type: integer, total: { of: detail, where: { actionCode: "01" } } }
    - { name: numberOfUpdates, at: 27-35, type: integer, total: { of: detail, where: { actionCode: "02" } } }
    - { name: numberOfAccessUpdates, at: 36-44, type: integer, total: { of: detail, where: { actionCode: "03" } } }
    - { name: numberOfDeactivates, at: 45-53, type: integer, total: { of: detail, where: { actionCode: "04" } } }
    - { name: filler, at: 54-299, type: filler }

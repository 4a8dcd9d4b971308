# batchdock's own layout: the specification names this file and gives none.
version: 1
name: ebt-households
title: EBT Incoming Household file (batchdock's own layout)
kind: fixed
length: 240
records:
  header:
    - { name: recordType, at: 1-2, value: HH }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, value: MSHHLD }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-240, type: filler }
  detail:
    - { name: recordType, at: 1-2, value: DT }
    - { name: caseNumber, at: 3-14, required: true }
    - { name: eventId, at: 15-21, type: digits, required: true }
    - { name: householdSize, at: 22-23, type: integer, required: true }
    - { name: openedDate, at: 24-31, type: date, required: true }
    - { name: pan, at: 32-47, type: digits, required: true, personal: true }
    - { name: ssn, at: 48-56, personal: true }
    - { name: firstName, at: 57-71, required: true, personal: true }
    - { name: middleInitial, at: 72, personal: true }
    - { name: lastName, at: 73-92, required: true, personal: true }
    - { name: streetAddress1, at: 93-132, required: true, personal: true }
    - { name: streetAddress2, at: 133-172, personal: true }
    - { name: city, at: 173-191, required: true, personal: true }
    - { name: state, at: 192-194, required: true }
    - { name: zip, at: 195-203, required: true, personal: true }
    - { name: countyCode, at: 204-209, required: true }
    - { name: dateOfBirth, at: 210-217, type: date, personal: true }
    - { name: caseWorkerId, at: 218-229, required: true }
    - { name: languageCode, at: 230-232, required: true }
    - { name: filler, at: 233-240, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: TH }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: detail } }
    - { name: filler, at: 18-240, type: filler }

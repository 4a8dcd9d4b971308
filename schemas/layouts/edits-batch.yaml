version: 1
name: edits-batch
title: EDITS renewal batch file
kind: delimited
# HRA splits at every comma, and does not support quotes.
quoting: false
records:
  header:
    - { name: submissionType, max: 1, value: H }
    - { name: submitterId, max: 4, type: digits, required: true }
    - { name: recordsSent, max: 8, type: integer, required: true, total: { of: application } }
    - { name: batchSubmissionDate, max: 8, type: date, format: MMDDCCYY, required: true }
    - { name: batchSubmissionTime, max: 4, type: time, format: HHMM, required: true }
  application:
    - { name: submissionType, max: 1, value: R }
    - { name: imageCount, max: 3, type: integer, required: true }
    - { name: adults, max: 2, type: integer }
    - { name: children, max: 2, type: integer }
    - { name: caseNumber, max: 12, required: true }
    - { name: applicationDate, max: 8, type: date, format: MMDDCCYY, required: true }
    - { name: caseName, max: 28, personal: true }
    - { name: renewalType, max: 6, required: true, values: [MAIL, ONLINE, FEREN] }
    - { name: priority, max: 1, values: [H, "N"] }
    - { name: locationCode, max: 2 }
    - { name: houseNumber, max: 9, personal: true }
    - { name: streetName, max: 21, personal: true }
    - { name: apartment, max: 5, personal: true }
    - { name: city, max: 15, personal: true }
    - { name: state, max: 2 }
    - { name: zip, max: 9, type: digits, personal: true }
    - { name: phone, max: 10, type: digits, personal: true }
    - { name: mailingHouseNumber, max: 9, personal: true }
    - { name: mailingStreetName, max: 21, personal: true }
    - { name: mailingApartment, max: 5, personal: true }
    - { name: mailingCity, max: 15, personal: true }
    - { name: mailingState, max: 2 }
    - { name: mailingZip, max: 9, type: digits, personal: true }
    - group: earned
      times: 2
      fields: &income
        - { name: line, max: 2, type: digits }
        - { name: source, max: 2 }
        - { name: period, max: 1 }
        - { name: gross, max: 8, type: cents, personal: true }
    - group: unearned
      times: 6
      fields: *income
    - group: resource
      times: 6
      fields:
        - { name: line, max: 2, type: digits }
        - { name: code, max: 2, type: digits }
        # Whole dollars, unlike the other amounts.
        - { name: value, max: 7, type: integer, personal: true }
    - { name: shelterType, max: 2, type: digits }
    - { name: shelterAmount, max: 6, type: cents, personal: true }
    - group: childCare
      times: 3
      fields:
        - { name: born, max: 4, type: digits, personal: true }
        - { name: amount, max: 6, type: cents, personal: true }
    - { name: languageSpoken, max: 2 }
    - { name: languageRead, max: 2 }
    - { name: noticeLanguage, max: 1, values: [E, S] }
    - group: insurance
      times: 2
      fields:
        - { name: present, max: 1, values: ["Y", "N"] }
        - { name: member, max: 28, personal: true }
        - { name: memberAddress, max: 28, personal: true }
        - { name: relatedMember, max: 28, personal: true }
        - { name: insurer, max: 28, personal: true }
        - { name: premium, max: 7, type: cents, personal: true }
        - { name: frequency, max: 1, type: digits }
    - { name: filler, type: filler }
  member:
    - { name: recordType, max: 1, value: M }
    - { name: line, max: 2, type: digits }
    - { name: onCase, max: 1, values: ["Y", "N"] }
    - { name: firstName, max: 10, personal: true }
    - { name: middleInitial, max: 1, personal: true }
    - { name: lastName, max: 17, personal: true }
    - { name: birthDate, max: 8, type: date, format: MMDDCCYY, personal: true }
    - { name: sex, max: 1, values: [M, F, U] }
    - { name: ssn, max: 9, type: digits, personal: true }
    - { name: pregnant, max: 1, values: ["Y", "N"] }
    - { name: clientRemoved, max: 1, values: ["Y", "N"] }
    - { name: removalReason, max: 3 }
    - { name: filler, type: filler }
  image:
    - { name: recordType, max: 1, value: I }
    - { name: fileName, max: 32, required: true }
    - { name: sequence, max: 4, type: digits, required: true }
    - { name: pageCount, max: 2, type: integer }
    - { name: documentCategory, max: 2, type: digits, required: true }
    - { name: documentType, max: 4, type: digits, required: true }
  trailer:
    - { name: submissionType, max: 1, value: T }
    - { name: batchSubmissionDate, max: 8, type: date, format: MMDDCCYY, required: true }

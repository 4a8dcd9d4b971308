version: 1
name: edits-decision-log
title: EDITS Decision Log, as text
kind: delimited
records:
  decision:
    - { name: recordType, max: 1, value: D }
    - { name: providerNumber, max: 8 }
    - { name: uniqueCaseId, max: 20 }
    - { name: caseNumber, max: 12 }
    - { name: caseName, max: 28, personal: true }
    - { name: decisionCode, max: 2, required: true, values: [AC, CL, RJ, DF] }
    - { name: eligibilityFromDate, max: 8, type: date, format: MMDDCCYY }
    - { name: eligibilityToDate, max: 8, type: date, format: MMDDCCYY }
    - { name: decisionRenderedDate, max: 8, type: date, format: MMDDCCYY }
    - { name: submissionType, max: 1, values: [R, "N", E] }
    - { name: fileName, max: 255 }
    - { name: deferralType, max: 1, values: ["1", "2"] }
    - { name: deferralDate, max: 8, type: date, format: MMDDCCYY }
    - { name: activeAppRegNo, max: 12 }
  reason:
    - { name: recordType, max: 1, value: R }
    - { name: reasonCode, max: 3, required: true }
    - { name: reasonDescription, max: 2000, personal: true }
  householdMember:
    - { name: recordType, max: 1, value: H }
    - { name: line, max: 2, required: true }
    - { name: coverageCode, max: 3 }
    - { name: coverageDescription, max: 100 }
    - { name: firstName, max: 10, personal: true }
    - { name: lastName, max: 17, personal: true }
    - { name: cin, max: 8, personal: true }
    - { name: nami1, max: 7, type: cents, personal: true }
    - { name: nami1FromDate, max: 8, type: date, format: MMDDCCYY }
    - { name: service1FromDate, max: 8, type: date, format: MMDDCCYY }
    - { name: service1ToDate, max: 8, type: date, format: MMDDCCYY }
    - { name: nami2, max: 7, type: cents, personal: true }
    - { name: nami2FromDate, max: 8, type: date, format: MMDDCCYY }
    - { name: service2FromDate, max: 8, type: date, format: MMDDCCYY }
    - { name: service2ToDate, max: 8, type: date, format: MMDDCCYY }

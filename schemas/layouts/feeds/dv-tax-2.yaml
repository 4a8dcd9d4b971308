# UI Data Validation Operations Guide, Appendix B: tax population 2.
version: 1
name: dv-tax-2
title: UI Data Validation, tax population 2 (report filing)
kind: delimited
records:
  detail:
    unique:
      - { fields: obs, code: DUPLICATE_OBS }
    fields:
      - { name: obs, type: integer, required: true }
      - { name: employerAccount, max: 20, required: true }
      - { name: reportQuarter, pattern: '\d{4}0[1-4]', expects: a quarter as YYYYQQ, required: true }
      - { name: employerType, type: code, max: 20, values: [C, R], required: true }
      - { name: receivedDate, type: date, format: MM/DD/CCYY }
      - { name: finalAssessmentDate, type: date, format: MM/DD/CCYY }
      - { name: initialLiabilityDate, type: date, format: MM/DD/CCYY }
      - { name: thresholdLiabilityDate, type: date, format: MM/DD/CCYY }
      - { name: inactiveAsOfDate, type: date, format: MM/DD/CCYY }
      - { name: suspendedAsOfQuarter, pattern: '\d{4}0[1-4]', expects: a quarter as YYYYQQ }
      - { name: inactivationDate, type: date, format: MM/DD/CCYY }
      - { name: userField, max: 100, severity: warning }
    rules:
      - code: NOT_A_NUMBER
        severity: warning
        when: filled(employerAccount)
        must: matches(employerAccount, "\d+")
        which: is not all digits
        fix: Send the account number as digits, if it has no other characters.

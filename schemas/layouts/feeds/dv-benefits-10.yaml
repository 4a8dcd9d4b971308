# UI Data Validation Handbook, Benefits: Figure 1.2.
version: 1
name: dv-benefits-10
title: UI Data Validation, benefits population 10 (pending appeals, lower authority)
kind: delimited
records:
  detail:
    unique:
      - { fields: obs, code: DUPLICATE_OBS }
      # The handbook leaves the criteria for duplicates to the software's guide, so a likely one is not refused.
      - { fields: [ssn, docketNumber], code: POSSIBLE_DUPLICATE, severity: warning }
    fields:
      - { name: obs, type: integer, required: true }
      - { name: ssn, type: digits, max: 9, pattern: '\d{9}', required: true, personal: true, expects: all nine digits }
      - { name: docketNumber, max: 30, required: true, personal: true }
      - { name: appealLevel, type: code, max: 20, values: [Lower], required: true }
      - { name: appealPending, max: 30, severity: warning } # No Decision, but an optional field is not checked.
      - { name: filedDate, type: date, format: MM/DD/CCYY, required: true }
      - { name: userField, max: 100, severity: warning, personal: true }
    rules:
      - code: NOT_A_NUMBER
        severity: warning
        when: filled(docketNumber)
        must: matches(docketNumber, "\d+")
        which: is not all digits
        fix: Send the docket number as digits, if it has no other characters.

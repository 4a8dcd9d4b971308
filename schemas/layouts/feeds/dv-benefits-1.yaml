# UI Data Validation Handbook, Benefits: Table C.1.
version: 1
name: dv-benefits-1
title: UI Data Validation, benefits population 1 (weeks claimed)
kind: delimited
records:
  detail:
    unique:
      - { fields: obs, code: DUPLICATE_OBS }
      # The handbook leaves the criteria for duplicates to the software's guide, so a likely one is not refused.
      - { fields: [ssn, weekEndingDate], code: POSSIBLE_DUPLICATE, severity: warning }
    fields:
      - { name: obs, type: integer, required: true }
      - { name: weekEndingDate, type: date, format: MM/DD/CCYY, required: true }
      - { name: ssn, type: digits, max: 9, pattern: '\d{9}', required: true, personal: true, expects: all nine digits }
      - { name: uiProgram, type: code, values: [Regular UI], required: true }
      - { name: programType, type: code, values: [UI, UCFE, UCX], required: true }
      - { name: filing, type: code, values: [Intrastate, Interstate liable, Interstate agent], required: true }
      - { name: claimedDate, type: date, format: MM/DD/CCYY, required: true }
      - { name: monetaryEligibility } # Eligible or Pending, but an optional field is not checked.
      - name: earnings
        type: decimal
        scale: 2
        required: true
        personal: true
        checkedWhen: filing != "Interstate agent"
      - { name: weeklyBenefit, type: decimal, scale: 2, required: true, personal: true }
      - { name: userField, personal: true }

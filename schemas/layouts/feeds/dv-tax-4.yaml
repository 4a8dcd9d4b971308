# UI Data Validation Operations Guide, Appendix B: tax population 4.
version: 1
name: dv-tax-4
title: UI Data Validation, tax population 4 (accounts receivable)
kind: delimited
records:
  detail:
    unique:
      - { fields: obs, code: DUPLICATE_OBS }
    fields:
      - { name: obs, type: integer, required: true }
      - { name: employerAccount, max: 20, required: true }
      - { name: employerType, type: code, max: 20, values: [C, R], required: true }
      - { name: transactionDate, type: date, format: MM/DD/CCYY }
      - { name: establishedDate, type: date, format: MM/DD/CCYY, required: true }
      - { name: reportQuarter, pattern: '\d{4}0[1-4]', expects: a quarter as YYYYQQ }
      - { name: dueDate, type: date, format: MM/DD/CCYY }
      - { name: transactionType, type: code, max: 20, values: [E, L, U, R, B], required: true }
      - name: amountEstablished
        <<: &amount { type: decimal, scale: 2, signed: true, minimum: -9999999999999.99, maximum: 9999999999999.99 }
      - { name: amountLiquidated, <<: *amount }
      - { name: amountUncollectible, <<: *amount }
      - { name: amountRemoved, <<: *amount }
      - { name: endingBalance, <<: *amount }
      - { name: receivableAge } # Optional, so not checked.
      - { name: userField, max: 100, severity: warning }
    rules:
      - code: NOT_A_NUMBER
        severity: warning
        when: filled(employerAccount)
        must: matches(employerAccount, "\d+")
        which: is not all digits
        fix: Send the account number as digits, if it has no other characters.
      - code: MUST_BE_BLANK
        when: transactionType == "B"
        must: blank(transactionDate)
        fix: Leave it blank in the record of a balance.

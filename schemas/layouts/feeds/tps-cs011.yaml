# ET Handbook 407, appendix A.
# Transaction types: 1 new, 2 successor, 3 inactive or terminated.
version: 1
name: tps-cs011
title: TPS universe of status determinations
kind: fixed
length: 68
records:
  detail:
    unique:
      - { fields: sequenceNumber, code: DUPLICATE_SEQUENCE_NUMBER }
    fields:
      - { name: sequenceNumber, at: 1-8, type: integer, required: true, minimum: 1 }
      - { name: recordType, at: 9-13, value: CS011, required: true }
      - { name: transactionType, at: 14, values: [1, 2, 3], required: true }
      - { name: selectedFlag, at: 15, value: 1, required: true }
      - { name: employerId, at: 16-27, required: true }
      - { name: determinationDate, at: 28-35, type: date, required: true }
      - { name: effectiveDate, at: 36-43, type: date, required: true }
      - { name: stateOption, at: 44-68 }

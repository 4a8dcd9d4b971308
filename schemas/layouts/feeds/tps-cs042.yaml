# ET Handbook 407, appendix A. Amounts are whole dollars.
# Transaction types: 1 contributory, 2 reimbursing.
version: 1
name: tps-cs042
title: TPS universe of debits and billings
kind: fixed
length: 82
records:
  detail:
    unique:
      - { fields: sequenceNumber, code: DUPLICATE_SEQUENCE_NUMBER }
    fields:
      - { name: sequenceNumber, at: 1-8, type: integer, required: true, minimum: 1 }
      - { name: recordType, at: 9-13, value: CS042, required: true }
      - { name: transactionType, at: 14, values: [1, 2], required: true }
      - { name: selectedFlag, at: 15, value: 1, required: true }
      - { name: employerId, at: 16-27, required: true }
      - { name: fileDate, at: 28-35, type: date, required: true }
      - { name: taxDue, at: 36-46, type: integer, required: true }
      - { name: taxPaid, at: 47-57, type: integer, required: true }
      - { name: stateOption, at: 58-82 }

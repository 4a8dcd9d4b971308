# ET Handbook 407, appendix A. Amounts are whole dollars.
version: 1
name: tps-cs051
title: TPS universe of collections
kind: fixed
length: 71
records:
  detail:
    unique:
      - { fields: sequenceNumber, code: DUPLICATE_SEQUENCE_NUMBER }
    sortedBy: [amountDue] # So that the sample has debts of every size.
    fields:
      - { name: sequenceNumber, at: 1-8, type: integer, required: true, minimum: 1 }
      - { name: recordType, at: 9-13, value: CS051, required: true }
      - { name: transactionType, at: 14, value: 1, required: true }
      - { name: selectedFlag, at: 15, value: 1, required: true }
      - { name: employerId, at: 16-27, required: true }
      - { name: amountDue, at: 28-38, type: integer, required: true, minimum: 100 }
      - { name: fileDate, at: 39-46, type: date, required: true }
      - { name: stateOption, at: 47-71 }

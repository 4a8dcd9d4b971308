# ET Handbook 407, appendix A.
version: 1
name: tps-cs041
title: TPS universe of contribution reports
kind: fixed
length: 60
records:
  detail:
    unique:
      - { fields: sequenceNumber, code: DUPLICATE_SEQUENCE_NUMBER }
    fields:
      - { name: sequenceNumber, at: 1-8, type: integer, required: true, minimum: 1 }
      - { name: recordType, at: 9-13, value: CS041, required: true }
      - { name: transactionType, at: 14, value: 1, required: true }
      - { name: selectedFlag, at: 15, value: 1, required: true }
      - { name: employerId, at: 16-27, required: true }
      - { name: fileDate, at: 28-35, type: date, required: true }
      - { name: stateOption, at: 36-60 }

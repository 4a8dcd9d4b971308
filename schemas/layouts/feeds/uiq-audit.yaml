# The specification says what an audit log holds (who asked, about which SSN, and when). The columns are batchdock's.
version: 1
name: uiq-audit
title: Unemployment Insurance Query audit log, as the step answer writes it
kind: delimited
heading: true
records:
  detail:
    - { name: requestFile, required: true }
    - { name: requestLine, type: integer, required: true }
    - { name: requestingState }
    - { name: applid }
    - { name: pin, personal: true }
    - { name: ssn, personal: true }
    - { name: requestDate, type: date, format: CCYY-MM-DD }
    - { name: requestTime, type: time }
    - { name: answeredAt, required: true }
    - { name: answer, required: true, personal: true }

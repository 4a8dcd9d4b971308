# batchdock's own layout: the specification names this file and gives none.
version: 1
name: ebt-reports
title: EBT settlement, nightly or monthly Report file (batchdock's own layout)
kind: fixed
length: 132
records:
  header:
    - { name: recordType, at: 1-2, value: HR }
    - { name: clientNumber, at: 3-6, required: true, default: "4333" }
    - { name: batchId, at: 7-12, required: true, values: [MSRPTS, MSRPTN, MSRPTM] }
    - { name: fileCreateDate, at: 13-20, type: date, required: true }
    - { name: fileCreateTime, at: 21-26, type: time, required: true }
    - { name: batchSequenceNumber, at: 27-32, type: digits, required: true, default: "1" }
    - { name: filler, at: 33-132, type: filler }
  reportHeader:
    - { name: recordType, at: 1-2, value: RH }
    - { name: reportId, at: 3-10, required: true }
    - { name: fromDate, at: 11-18, type: date, required: true }
    - { name: toDate, at: 19-26, type: date, required: true }
    - { name: title, at: 27-86, required: true }
    - { name: filler, at: 87-132, type: filler }
  line:
    - { name: recordType, at: 1-2, value: RL }
    - { name: text, at: 3-132 }
  reportTrailer:
    - { name: recordType, at: 1-2, value: RE }
    - { name: reportId, at: 3-10, required: true }
    - { name: lines, at: 11-19, type: integer, required: true }
    - { name: filler, at: 20-132, type: filler }
  trailer:
    - { name: recordType, at: 1-2, value: TR }
    - { name: batchId, at: 3-8, sameAs: batchId }
    - { name: totalDetailRecords, at: 9-17, type: integer, total: { of: [reportHeader, line, reportTrailer] } }
    - { name: totalReports, at: 18-26, type: integer, total: { of: reportHeader } }
    - { name: filler, at: 27-132, type: filler }

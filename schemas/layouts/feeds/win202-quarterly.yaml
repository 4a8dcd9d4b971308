version: 1
name: win202-quarterly
title: QCEW WIN-202 extract, one-quarter split format, quarterly file
kind: fixed
length: 127
alsoDelimited: true
merge: { keep: "?" }
records:
  detail:
    key: &key [account, reportingUnit, year, quarter]
    unique:
      - { fields: *key, severity: warning } # An extract of transactions may repeat a key.
    fields:
      - { name: account, at: 1-10, type: digits, required: true }
      - { name: reportingUnit, at: 11-15, type: digits, required: true, maximum: 99998 }
      - { name: year, at: 16-19, type: digits, minimum: 1900, expects: a year of 4 digits, required: true }
      - { name: quarter, at: 20, type: digits, values: [1, 2, 3, 4], required: true }
      - { name: status, at: 21, type: digits, values: [1, 2, 9] }
      - { name: county, at: 22-24, type: digits }
      - { name: ownership, at: 25, type: digits, values: [1, 2, 3, 5], severity: warning }
      - { name: naics, at: 26-31, type: digits }
      - { name: sic, at: 32-35, type: digits }
      - { name: coverageType, at: 36, type: digits, values: [0, 1, 2, 3, 8, 9] }
      - name: township
        at: 37-39
        <<: &text { pattern: '[^"]*', code: QUOTE_IN_DATA, severity: warning, expects: text without quotes }
      - { name: auxiliary, at: 40, type: digits, values: [0, 1, 2, 3, 5, 9] }
      - { name: meei, at: 41, type: digits, values: [1, 2, 3, 4, 5, 6], severity: warning }
      - { name: taxRate, at: 42-47, type: decimal, scale: 3, maximum: 99.999, expects: "a percentage, such as 02.250" }
      - { name: totalWages, at: 48-58, type: decimal, scale: 2, pattern: ".{11}", expects: dollars with leading zeros }
      - {
          name: taxableWages,
          at: 59-69,
          type: decimal,
          scale: 2,
          pattern: ".{11}",
          expects: dollars with leading zeros,
        }
      - {
          name: contributionsDue,
          at: 70-78,
          type: decimal,
          scale: 2,
          pattern: ".{9}",
          expects: dollars with leading zeros,
        }
      - { name: employment1, at: 79-84, type: integer }
      - { name: employment2, at: 85-90, type: integer }
      - { name: employment3, at: 91-96, type: integer }
      - { name: femaleEmployment1, at: 97-102, type: integer }
      - { name: femaleEmployment2, at: 103-108, type: integer }
      - { name: femaleEmployment3, at: 109-114, type: integer }
      - { name: geographicCode, at: 115-121, type: digits }
      - { name: quarterlyStateUse, at: 122-127, <<: *text }
    rules:
      - code: STATUS_OVERWRITTEN
        severity: warning
        must: blank(status)
        which: would replace the account's status
        fix: "Send ?: the liability dates set the status."

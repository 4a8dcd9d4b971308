version: 1
name: win202-six-quarter
title: QCEW WIN-202 extract, six-quarter initial load (EXPO) format
kind: fixed
length: 1352
alsoDelimited: true
merge: { keep: "?" }
parameters:
  state: text # The postal abbreviation of the state whose file it is.
records:
  detail:
    key: &key [account, reportingUnit]
    unique:
      - { fields: *key, severity: warning } # An extract of transactions may repeat a key.
    fields:
      - { name: account, at: 1-10, type: digits, required: true }
      - { name: reportingUnit, at: 11-15, type: digits, required: true, maximum: 99998 }
      - { name: checkDigit, at: 16, type: digits }
      - { name: ein, at: 17-25, type: digits, severity: warning }
      - name: legalName
        at: 26-60
        personal: true
        <<: &text { pattern: '[^"]*', code: QUOTE_IN_DATA, severity: warning, expects: text without quotes }
      - { name: tradeName, at: 61-95, <<: *text }
      - { at: 96, type: filler }
      - { name: specialIndicator, at: 97, values: [T, L] }
      - { name: agentCode, at: 98-101, <<: *text }
      - { at: 102, type: filler }
      - { name: physicalLine1, at: 103-137, <<: *text }
      - { name: physicalLine2, at: 138-172, <<: *text }
      - { name: unitDescription, at: 173-207, <<: *text }
      - { name: physicalCity, at: 208-237, <<: *text }
      - { name: physicalState, at: 238-239, <<: *text }
      - { name: physicalZip, at: 240-244, <<: *text }
      - { name: physicalZipExtension, at: 245-248, <<: *text }
      - { at: 249-250, type: filler }
      - { name: contactName, at: 251-285, <<: *text, personal: true }
      - { name: taxLine1, at: 286-320, <<: *text }
      - { name: taxLine2, at: 321-355, <<: *text }
      - { name: taxCity, at: 356-385, <<: *text }
      # prettier-ignore
      - { name: taxState, at: 386-387, severity: warning, expects: a state's code, values: &states [
          AK, AL, AR, AZ, CA, CO, CT, DC, DE, FL, GA, HI, IA, ID, IL, IN, KS, KY, LA, MA, MD, ME, MI, MN, MO, MS,
          MT, NC, ND, NE, NH, NJ, NM, NV, NY, OH, OK, OR, PA, PR, RI, SC, SD, TN, TX, UT, VA, VI, VT, WA, WI, WV,
          WY, AA, AE, AP, CN, ZZ ] }
      - { name: taxZip, at: 388-392, <<: *text }
      - { name: taxZipExtension, at: 393-396, <<: *text }
      - { name: mailingLine1, at: 397-431, <<: *text }
      - { name: mailingLine2, at: 432-466, <<: *text }
      - { name: mailingCity, at: 467-496, <<: *text }
      - { name: mailingState, at: 497-498, values: *states, severity: warning, expects: a state's code }
      - { name: mailingZip, at: 499-503, <<: *text }
      - { name: mailingZipExtension, at: 504-507, <<: *text }
      - { at: 508, type: filler }
      - { name: phoneAreaCode, at: 509-511, type: digits }
      - { name: phoneNumber, at: 512-518, type: digits, personal: true }
      - { name: phoneExtension, at: 519-523, <<: *text }
      - { name: faxAreaCode, at: 524-526, type: digits }
      - { name: faxNumber, at: 527-533, type: digits }
      - { at: 534-535, type: filler }
      - { name: setupDate, at: 536-543, type: date }
      - { name: initialLiabilityDate, at: 544-551, type: date }
      - { name: endOfLiabilityDate, at: 552-559, type: date }
      - { name: reactivationDate, at: 560-567, type: date }
      - { name: predecessorAccount, at: 568-577, <<: *text }
      - { name: predecessorUnit, at: 578-582, type: digits }
      - { name: successorAccount, at: 583-592, <<: *text }
      - { name: successorUnit, at: 593-597, type: digits }
      - { at: 598-631, type: filler }
      - { name: organizationType, at: 632, values: [C, I, O, P] }
      - { name: stateUse, at: 633-667, <<: *text }
      - { at: 668-680, type: filler }
      # The newest quarter comes first. One from before an account began may be blanks or zeros.
      - group: quarter
        at: 681-1352
        times: 6
        fields:
          - { name: year, width: 4, type: digits, minimum: 1900, expects: a year of 4 digits, also: ["0000"] }
          - { name: number, width: 1, type: digits, values: [1, 2, 3, 4], also: ["0"] }
          - { name: status, width: 1, type: digits, values: [1, 2, 9], also: ["0"] }
          - { name: county, width: 3, type: digits }
          - { name: ownership, width: 2, type: digits, values: [10, 20, 30, 50], severity: warning, also: ["00"] }
          - { name: naics, width: 6, <<: *text }
          - { name: sic, width: 4, <<: *text }
          - { name: coverageType, width: 1, type: digits, values: [0, 1, 2, 3, 8, 9] }
          - { name: township, width: 3, <<: *text }
          - { width: 1, type: filler }
          - { name: geographicCode, width: 7, <<: *text }
          - { width: 2, type: filler }
          - { name: auxiliary, width: 1, type: digits, values: [0, 1, 2, 3, 5, 9] }
          - { name: meei, width: 1, type: digits, values: [1, 2, 3, 4, 5, 6], severity: warning, also: ["0"] }
          - { width: 3, type: filler }
          - { name: taxRate, width: 5, type: integer, expects: "5 digits, such as 02625 for 2.625%" }
          - { name: employment1, width: 6, type: integer }
          - { width: 1, type: filler }
          - { name: employment2, width: 6, type: integer }
          - { width: 1, type: filler }
          - { name: employment3, width: 6, type: integer }
          - { width: 1, type: filler }
          - { name: stateUse, width: 6, <<: *text }
          - {
              name: totalWages,
              width: 11,
              type: decimal,
              scale: 2,
              pattern: ".{11}",
              expects: dollars with leading zeros,
            }
          - { width: 1, type: filler }
          - {
              name: taxableWages,
              width: 11,
              type: decimal,
              scale: 2,
              pattern: ".{11}",
              expects: dollars with leading zeros,
            }
          - { width: 1, type: filler }
          - {
              name: contributionsDue,
              width: 9,
              type: decimal,
              scale: 2,
              pattern: ".{9}",
              expects: dollars with leading zeros,
            }
          - { width: 7, type: filler }
    rules:
      - { required: [quarter1Year, quarter1Number] }
      - when: filled(quarter2Year) or filled(quarter2Number) or quarter2TotalWages > 0
        required: [quarter2Year, quarter2Number]
      - when: filled(quarter3Year) or filled(quarter3Number) or quarter3TotalWages > 0
        required: [quarter3Year, quarter3Number]
      - when: filled(quarter4Year) or filled(quarter4Number) or quarter4TotalWages > 0
        required: [quarter4Year, quarter4Number]
      - when: filled(quarter5Year) or filled(quarter5Number) or quarter5TotalWages > 0
        required: [quarter5Year, quarter5Number]
      - when: filled(quarter6Year) or filled(quarter6Number) or quarter6TotalWages > 0
        required: [quarter6Year, quarter6Number]
      - code: NO_NAME
        severity: warning
        must: text(tradeName) != "" or text(legalName) != ""
        fix: Send the legal name or the trade name, or ? to keep them.
      - code: INCOMPLETE_ADDRESS
        severity: warning
        when: filled(physicalLine1)
        required: [physicalCity, physicalState, physicalZip]
        fix: Send the city, state and ZIP code with a physical address.
      - code: PO_BOX
        severity: warning
        must: not (matches(upper(physicalLine1), ".*\b(P\.? ?O\.?|POST OFFICE) ?BOX\b.*"))
        which: is a post office box
        fix: Send the place of business.
      - code: OUT_OF_STATE
        severity: warning
        when: filled(physicalState) and not (default(quarter1County, 0) in [996, 998])
        must: physicalState == state
        which: is another state
        fix: Send a location within the state, unless the county is 996 or 998.
      - code: ZIP_CODE
        severity: warning
        when: filled(taxZip) and filled(taxState) and not (taxState in ["CN", "ZZ"])
        must: matches(taxZip, "\d{5}")
        fix: Send 5 digits.
      - code: ZIP_CODE
        severity: warning
        when: filled(taxZip) and taxState == "CN"
        must: matches(taxZip, "[A-Z]\d[A-Z]\d[A-Z]") and matches(taxZipExtension, "\d")
        fix: Send a Canadian code without its blank, and with its last digit in the extension.
      - code: ZIP_CODE
        severity: warning
        when: filled(mailingZip) and filled(mailingState) and not (mailingState in ["CN", "ZZ"])
        must: matches(mailingZip, "\d{5}")
        fix: Send 5 digits.
      - code: ZIP_CODE
        severity: warning
        when: filled(mailingZip) and mailingState == "CN"
        must: matches(mailingZip, "[A-Z]\d[A-Z]\d[A-Z]") and matches(mailingZipExtension, "\d")
        fix: Send a Canadian code without its blank, and with its last digit in the extension.
      - code: NO_AREA_CODE
        severity: warning
        when: phoneNumber > 0
        required: [phoneAreaCode]
        fix: Send the area code with the number.
      - code: UNPAIRED_ACCOUNT
        severity: warning
        when: number(predecessorAccount) > 0
        required: [predecessorUnit]
        fix: Send the reporting unit with its account.
      - code: UNPAIRED_ACCOUNT
        severity: warning
        when: number(successorAccount) > 0
        required: [successorUnit]
        fix: Send the reporting unit with its account.
      - code: NOT_PRIVATE
        severity: warning
        when: quarter1Ownership in [10, 20, 30]
        must: blank(organizationType)
        which: is for private firms
        fix: Send ? for a government account.

version: 1
name: win202-one-quarter
title: QCEW WIN-202 extract, one-quarter format
kind: fixed
length: 775
alsoDelimited: true
merge: { keep: "?" }
parameters:
  state: text # The postal abbreviation of the state whose file it is.
records:
  detail:
    key: &key [account, reportingUnit, year, quarter]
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
      - { name: physicalLine1, at: 96-130, <<: *text }
      - { name: unitDescription, at: 131-165, <<: *text }
      - { name: physicalCity, at: 166-195, <<: *text }
      - { name: physicalState, at: 196-197, <<: *text }
      - { name: physicalZip, at: 198-202, <<: *text }
      - { name: physicalZipExtension, at: 203-206, <<: *text }
      - { at: 207-210, type: filler }
      - { name: contactName, at: 211-245, <<: *text, personal: true }
      - { name: taxLine1, at: 246-280, <<: *text }
      - { name: taxLine2, at: 281-315, <<: *text }
      - { name: taxCity, at: 316-345, <<: *text }
      # prettier-ignore
      - { name: taxState, at: 346-347, severity: warning, expects: a state's code, values: &states [
          AK, AL, AR, AZ, CA, CO, CT, DC, DE, FL, GA, HI, IA, ID, IL, IN, KS, KY, LA, MA, MD, ME, MI, MN, MO, MS,
          MT, NC, ND, NE, NH, NJ, NM, NV, NY, OH, OK, OR, PA, PR, RI, SC, SD, TN, TX, UT, VA, VI, VT, WA, WI, WV,
          WY, AA, AE, AP, CN, ZZ ] }
      - { name: taxZip, at: 348-352, <<: *text }
      - { name: taxZipExtension, at: 353-356, <<: *text }
      - { name: phoneAreaCode, at: 357-359, type: digits }
      - { name: phoneNumber, at: 360-366, type: digits, personal: true }
      - { name: phoneExtension, at: 367-371, <<: *text }
      - { at: 372, type: filler }
      - { name: initialLiabilityDate, at: 373-380, type: date }
      - { name: endOfLiabilityDate, at: 381-388, type: date }
      - { name: predecessorAccount, at: 389-398, <<: *text }
      - { name: predecessorUnit, at: 399-403, type: digits }
      - { name: successorAccount, at: 404-413, <<: *text }
      - { name: successorUnit, at: 414-418, type: digits }
      - { name: geographicCode, at: 419-425, <<: *text }
      - { at: 426-435, type: filler }
      - { name: year, at: 436-439, type: digits, minimum: 1900, expects: a year of 4 digits, required: true }
      - { name: quarter, at: 440, type: digits, values: [1, 2, 3, 4], required: true }
      - { name: status, at: 441, type: digits, values: [1, 2, 9] }
      - { name: county, at: 442-444, type: digits }
      - { at: 445-446, type: filler }
      - { name: ownership, at: 447-448, type: digits, values: [10, 20, 30, 50], severity: warning }
      - { name: sic, at: 449-452, <<: *text }
      - { name: coverageType, at: 453, type: digits, values: [0, 1, 2, 3, 8, 9] }
      - { name: township, at: 454-456, <<: *text }
      - { name: auxiliary, at: 457, type: digits, values: [0, 1, 2, 3, 5, 9] }
      - { name: meei, at: 458, type: digits, values: [1, 2, 3, 4, 5, 6], severity: warning }
      - { at: 459-461, type: filler }
      - { name: taxRate, at: 462-466, type: integer, expects: "5 digits, such as 02625 for 2.625%" }
      - { name: employment1, at: 467-472, type: integer }
      - { at: 473, type: filler }
      - { name: employment2, at: 474-479, type: integer }
      - { at: 480, type: filler }
      - { name: employment3, at: 481-486, type: integer }
      - { at: 487, type: filler }
      - { name: femaleEmployment1, at: 488-493, type: integer }
      - { at: 494, type: filler }
      - { name: femaleEmployment2, at: 495-500, type: integer }
      - { at: 501, type: filler }
      - { name: femaleEmployment3, at: 502-507, type: integer }
      - { at: 508, type: filler }
      - {
          name: totalWages,
          at: 509-521,
          type: decimal,
          scale: 2,
          pattern: ".{13}",
          expects: dollars with leading zeros,
        }
      - { at: 522, type: filler }
      - {
          name: taxableWages,
          at: 523-535,
          type: decimal,
          scale: 2,
          pattern: ".{13}",
          expects: dollars with leading zeros,
        }
      - { at: 536, type: filler }
      - {
          name: contributionsDue,
          at: 537-547,
          type: decimal,
          scale: 2,
          pattern: ".{11}",
          expects: dollars with leading zeros,
        }
      - { at: 548-550, type: filler }
      - { name: physicalLine2, at: 551-585, <<: *text }
      - { name: specialIndicator, at: 586, values: [T, L] }
      - { name: agentCode, at: 587-590, <<: *text }
      - { name: mailingLine1, at: 591-625, <<: *text }
      - { name: mailingLine2, at: 626-660, <<: *text }
      - { name: mailingCity, at: 661-690, <<: *text }
      - { name: mailingState, at: 691-692, values: *states, severity: warning, expects: a state's code }
      - { name: mailingZip, at: 693-697, <<: *text }
      - { name: mailingZipExtension, at: 698-701, <<: *text }
      - { name: faxAreaCode, at: 702-704, type: digits }
      - { name: faxNumber, at: 705-711, type: digits }
      - { name: setupDate, at: 712-719, type: date }
      - { name: reactivationDate, at: 720-727, type: date }
      - { name: organizationType, at: 728, values: [C, I, O, P] }
      - { name: naics, at: 729-734, <<: *text }
      - { name: stateUse, at: 735-769, <<: *text }
      - { name: quarterlyStateUse, at: 770-775, <<: *text }
    rules:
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
        when: filled(physicalState) and not (default(county, 0) in [996, 998])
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
        when: ownership in [10, 20, 30]
        must: blank(organizationType)
        which: is for private firms
        fix: Send ? for a government account.

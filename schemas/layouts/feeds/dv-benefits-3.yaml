# UI Data Validation Handbook, Benefits: Table C.2.
version: 1
name: dv-benefits-3
title: UI Data Validation, benefits population 3 (claims and monetary determinations)
kind: delimited
records:
  detail:
    unique:
      - { fields: obs, code: DUPLICATE_OBS }
      # The handbook leaves the criteria for duplicates to the software's guide, so a likely one is not refused.
      - { fields: [ssn, filedDate, claimType], code: POSSIBLE_DUPLICATE, severity: warning }
    fields:
      - { name: obs, type: integer, required: true }
      - { name: ssn, type: digits, max: 9, pattern: '\d{9}', required: true, personal: true, expects: all nine digits }
      - { name: filedDate, type: date, format: MM/DD/CCYY, required: true }
      - { name: uiProgram, type: code, values: [Regular UI], required: true }
      - name: claimType
        type: code
        required: true
        values:
          - New
          - Transitional
          - Entering Self-Employment
          - Additional
          - Reopened
          - CWC New
          - Prior Qtr New CWC
          - Prior Qtr New Claim
      - name: programType
        type: code
        values: [UI, UCFE, UCX]
        required: true
        checkedWhen: not (claimType in ["CWC New", "Prior Qtr New CWC", "Entering Self-Employment"])
      - name: filing
        type: code
        values: [Intrastate, Interstate liable, Interstate taken, Interstate agent, CWC Intrastate, CWC Interstate]
        required: true
        checkedWhen: not (claimType in ["Transitional", "Prior Qtr New Claim", "Entering Self-Employment"])
      - name: monetaryDate
        type: date
        format: MM/DD/CCYY
        checkedWhen: &hasMonetaryColumns >-
          claimType in ["CWC New", "Prior Qtr New CWC"] or
          claimType in ["New", "Transitional", "Prior Qtr New Claim"] and programType == "UI"
          and not (default(filing, "") in ["Interstate agent", "Interstate taken"])
      - name: wageStatus
        type: code
        values: [Insufficient, Sufficient New BY, Sufficient No BY, Sufficient New CWC BY]
        checkedWhen: *hasMonetaryColumns
      - name: weeklyBenefit
        type: code
        values: [Maximum, Less than Maximum]
        personal: true # The amount follows the dash.
        checkedWhen: &withBenefitYear >-
          wageStatus == "Sufficient New BY" and
          claimType in ["New", "Transitional", "Prior Qtr New Claim"] and programType == "UI"
          and not (default(filing, "") in ["Interstate agent", "Interstate taken"])
      - name: maximumBenefit
        type: decimal
        scale: 2
        personal: true
        checkedWhen: &isOwnUiClaim >-
          claimType in ["New", "Transitional", "Prior Qtr New Claim"] and programType == "UI"
          and not (default(filing, "") in ["Interstate agent", "Interstate taken"])
      - { name: potentialWeeks, type: integer, maximum: 99, checkedWhen: *isOwnUiClaim }
      - { name: isMaximumDuration, type: code, values: [Y, N], checkedWhen: *withBenefitYear }
      - { name: userField, personal: true }
    rules:
      - when: *withBenefitYear
        required: [weeklyBenefit, maximumBenefit, potentialWeeks, isMaximumDuration]
      - code: MONETARY_DATE
        when: *isOwnUiClaim
        must: filled(monetaryDate) == filled(wageStatus)
        fix: Send both monetaryDate and wageStatus, or neither for a claim with no monetary determination.
      - code: MONETARY_DATE
        when: claimType in ["CWC New", "Prior Qtr New CWC"] and filled(wageStatus)
        must: filled(monetaryDate) == (wageStatus != "Insufficient")
        fix: Send it for a combined wage claim with sufficient wages, and for no other.
      - when: claimType in ["CWC New", "Prior Qtr New CWC"]
        required: wageStatus
      - code: MUST_BE_BLANK
        when: &withoutBenefitYear >-
          wageStatus in ["", "Insufficient", "Sufficient No BY"] and
          claimType in ["New", "Transitional", "Prior Qtr New Claim"] and programType == "UI"
          and not (default(filing, "") in ["Interstate agent", "Interstate taken"])
        must: blank(weeklyBenefit)
        fix: Leave it blank where no benefit year is established.
      - code: MUST_BE_BLANK
        when: *withoutBenefitYear
        must: maximumBenefit == 0
        fix: Send 0 or nothing where no benefit year is established.
      - code: MUST_BE_BLANK
        when: *withoutBenefitYear
        must: potentialWeeks == 0
        fix: Send 0 or nothing where no benefit year is established.
      - code: MUST_BE_BLANK
        when: *withoutBenefitYear
        must: blank(isMaximumDuration)
        fix: Leave it blank where no benefit year is established.

# UI Data Validation Handbook, Benefits: Tables A.10.1 and A.10.2.
version: 1
period: month
identifiedBy: obs
tolerance: 2

conditions:
  lowerAuthority: appealLevel == "Lower"
  filedByPeriodEnd: filedDate <= periodEnd

subpopulations:
  10.1: [lowerAuthority, filedByPeriodEnd, periodEnd - filedDate <= 25]
  10.2: [lowerAuthority, periodEnd - filedDate >= 26, periodEnd - filedDate <= 40]
  10.3: [lowerAuthority, periodEnd - filedDate >= 41, periodEnd - filedDate <= 90]
  10.4: [lowerAuthority, periodEnd - filedDate >= 91, periodEnd - filedDate <= 120]
  10.5: [lowerAuthority, periodEnd - filedDate >= 121, periodEnd - filedDate <= 180]
  10.6: [lowerAuthority, periodEnd - filedDate >= 181, periodEnd - filedDate <= 360]
  10.7: [lowerAuthority, periodEnd - filedDate > 360]

# The handbook neither names these cells nor groups them. Each is scored alone, since a total would hide wrong ages.
groups:
  25 days or less: { cells: { 9055L-0-25: 10.1 } }
  26 to 40 days: { cells: { 9055L-26-40: 10.2 } }
  41 to 90 days: { cells: { 9055L-41-90: 10.3 } }
  91 to 120 days: { cells: { 9055L-91-120: 10.4 } }
  121 to 180 days: { cells: { 9055L-121-180: 10.5 } }
  181 to 360 days: { cells: { 9055L-181-360: 10.6 } }
  Over 360 days: { cells: { 9055L-over-360: 10.7 } }
  Total: { cells: { 9055L-total: [10.1, 10.2, 10.3, 10.4, 10.5, 10.6, 10.7] } }

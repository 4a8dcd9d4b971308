# The edits of a benefit that is added, and the trailer's totals. Prints the records, and how many of them are invalid.
function is_date(text,    year, month, day) {
  if (text !~ /^[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]$/) return 0
  year = substr(text, 1, 4) + 0; month = substr(text, 5, 2) + 0; day = substr(text, 7, 2) + 0
  return year >= 1900 && day >= 1 && day <= days[month] + (month == 2 && year % 4 == 0 && (year % 100 || year % 400 == 0))
}
BEGIN { split("31 28 31 30 31 30 31 31 30 31 30 31", days) }
/^DT/ {
  records++
  type = substr($0, 17, 4); amount = substr($0, 21, 7)
  cents += amount
  if (length($0) != 106 || substr($0, 3, 2) != "01" || substr($0, 5, 12) ~ /^ *$/ || (type != "FS  " && type != "FOOD") ||
      amount !~ /^[0-9][0-9][0-9][0-9][0-9][0-9][0-9]$/ || amount == "0000000" || substr($0, 28, 9) ~ /^ *$/ ||
      !is_date(substr($0, 37, 8)) || substr($0, 45, 6) !~ /^(19|[2-9][0-9])[0-9][0-9](0[1-9]|1[0-2])$/ ||
      substr($0, 51, 6) ~ /^ *$/) faulty++
}
/^TB/ { adds_up = substr($0, 9, 9) + 0 == records && substr($0, 18, 9) + 0 == records && substr($0, 36, 10) + 0 == cents }
END { print records, faulty + 0; exit !adds_up }

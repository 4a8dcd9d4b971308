# The code tables of the EDITS specification's appendix. Every value is read as text.
shelterTypes: 01 02 03 04 05 06 07 09 11 12 14 15 16 18 20 22 23 28 29 33 34 35 36 37 42 44 51
periods: 3 4 5 6 7 8 9
resources: 01 02 03 04 05 06 07 08 10 22 42 43 44 45 98
earnedSources: 01 05 06 08 09 11 12 13 20 40 44 45 46 48
# The appendix's table. The list in the field's row repeats the earned sources by mistake.
unearnedSources: 01 02 03 06 07 10 11 16 18 19 26 28 30 31 32 33 35 38 39 41 42 43 44 46 47 48 49 50 51 55 59 60 64 70 75 82 99
# F46 is the field's own example, and is not in the appendix.
removalReasons: E95 E72 E73 E63 F64 F60 F46
documentCategories: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15
locations: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
languagesSpoken: 1 L A 2 C 3 CT CS E Q F D M G H N I J W K 8 4 P Z R 5 9 S 6 7 T B V Y AN AA AE AI AC AK AT AV AO AS AM AW AZ BE BO BU BR CA CF CM CH CC CO CE CR CZ DU DZ FI GU HM HU IL IN KA KW KI KZ KU LI MY MA ML MO NE NO OD ON OR PA PE PI PS PU RO SA SC SE SN SL SO SV SW SY TI TN TO TU TS TW UK UN YU
# Without those that the appendix marks as disabled.
languagesRead: 1 L A CT CS E Q F D M G H N I J W K 8 4 P Z R 5 9 S 6 7 T B V Y AN AA AE AI AC AK AT AV AO AS AM AW AZ BE BO BA BU BR CA CM CC CO CE CR CZ DU DZ FI GU HM HU IL IN KA KW KI KZ KU LI MY MA ML MO NE NO OD ON OR PA PE PI PS PU RO SA SC SE SN SL SO SV SW SY TI TN TO TU TS TW UK UN YU

      *> Writes each amount on standard input in every usage and sign.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. write-numbers.
       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT display-file ASSIGN "display.dat"
               ORGANIZATION SEQUENTIAL.
           SELECT packed-file ASSIGN "packed.dat"
               ORGANIZATION SEQUENTIAL.
       DATA DIVISION.
       FILE SECTION.
       FD display-file.
       01 display-record.
          05 d-label     PIC X(10).
          05 d-unsigned  PIC 9(5)V99.
          05 d-signed    PIC S9(5)V99.
          05 d-leading   PIC S9(5)V99 SIGN LEADING SEPARATE.
          05 d-trailing  PIC S9(5)V99 SIGN TRAILING SEPARATE.
       FD packed-file.
       01 packed-record.
          05 p-unsigned  PIC 9(5)V99 COMP-3.
          05 p-signed    PIC S9(5)V99 COMP-3.
          05 p-long      PIC S9(14)V9(4) COMP-3.
       WORKING-STORAGE SECTION.
       01 typed          PIC X(10).
       01 amount         PIC S9(5)V99.
       PROCEDURE DIVISION.
           OPEN OUTPUT display-file packed-file
           ACCEPT typed
           PERFORM UNTIL typed = "end"
               COMPUTE amount = FUNCTION NUMVAL(typed)
               MOVE typed TO d-label
               MOVE amount TO d-unsigned d-signed d-leading d-trailing
                   p-unsigned p-signed
               COMPUTE p-long = amount * 1000000000 + amount / 100
               WRITE display-record
               WRITE packed-record
               ACCEPT typed
           END-PERFORM
           CLOSE display-file packed-file
           STOP RUN.

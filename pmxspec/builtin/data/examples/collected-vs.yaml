template: VS
take: [VSPOS, VSSTAT, VSLOC, VSDY, VSTPT]
info: {compound: Xanomeline, indication: Alzheimer}
studies: [{study: CDISCPILOT01, cohorts: All}]
general:
  project: CDISC pilot study
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  delivery_date: 2027-02-01
  title: Vital signs from the collected forms
  description: A form has a column for each test. SDTM has a record for each, in standard units.
  inclusion_criteria: Every test that was made, or marked ND for not done.
  sort_keys: [STUDYID, USUBJID, VSTESTCD, VISITNUM, VSTPTNUM]
codelists:
  - id: vsresu
    terms: [{id: t1, text: mmHg}, {id: t2, text: BEATS/MIN}, {id: t3, text: C}, {id: t4, text: F}, {id: t5, text: cm}, {id: t6, text: IN}, {id: t7, text: kg}, {id: t8, text: LB}]
derivations:
  - {variable: USUBJID, algorithm: "01, the site and the subject's number, with hyphens between."}
  - {variable: VSLOBXFL, algorithm: Y on each test's last result up to the day of the first dose.}
sources:
  - name: VITALS
    texts: STUDY, SITE, SUBJECT, VISIT, DATE, POSITION, TIMEPOINT, SYSBP, DIABP, PULSE, TEMP, TEMP_UNIT, TEMP_SITE, HEIGHT, HEIGHT_UNIT, WEIGHT, WEIGHT_UNIT, COMMENT
    numbers: VISITNUM, TIMEPOINT_NO
  - {name: DM, texts: "USUBJID, RFSTDTC, RFXSTDTC"}
mappings:
  - {table: VS, step: take, source: VITALS}
  - {table: VS, target: STUDYID, value: STUDY}
  - {table: VS, target: USUBJID, value: 'concat("01-", SITE, "-", SUBJECT)'}
  - {table: VS, target: VSDTC, value: 'concat(substring(DATE, 7, 4), "-", substring(DATE, 4, 2), "-", substring(DATE, 1, 2))', note: The form has DD/MM/YYYY.}
  - {table: VS, target: VSPOS, value: upper(POSITION)}
  - {table: VS, target: VSTPT, value: upper(TIMEPOINT)}
  - {table: VS, target: VSTPTNUM, value: TIMEPOINT_NO}
  - {table: VS, step: columns to rows, target: "VSTESTCD, ENTRY", value: "SYSBP, DIABP, PULSE, TEMP, HEIGHT, WEIGHT"}
  - {table: VS, target: VSSTAT, value: '"NOT DONE"', where: ENTRY = "ND"}
  - {table: VS, target: VSREASND, value: COMMENT, where: ENTRY = "ND"}
  - {table: VS, target: VSORRES, value: ENTRY, where: ENTRY != "ND"}
  - {table: VS, target: VSLOC, value: upper(TEMP_SITE), where: VSTESTCD = "TEMP"}
  - table: VS
    target: VSORRESU
    value: |-
      case VSTESTCD when "PULSE" then "BEATS/MIN" when "TEMP" then TEMP_UNIT
      when "HEIGHT" then HEIGHT_UNIT when "WEIGHT" then WEIGHT_UNIT else "mmHg" end
    where: VSORRES is not missing
  - {table: VS, target: VSSTRESU, value: case VSORRESU when "F" then "C" when "IN" then "cm" when "LB" then "kg" else VSORRESU end}
  - table: VS
    target: VSSTRESN
    value: |-
      round(case VSORRESU when "F" then (x - 32) / 1.8 when "IN" then x * 2.54 when "LB" then x * 0.4536 else x end, 0.01)
      where x = number(VSORRES)
  - table: VS
    target: VSSTRESC
    value: |-
      if VSSTRESN = round(VSSTRESN) then text(VSSTRESN)
      else if VSSTRESN = round(VSSTRESN, 0.1) then text(VSSTRESN, 1) else text(VSSTRESN, 2)
  - {table: VS, step: look up, source: DM, target: "RFSTDTC, RFXSTDTC", per: USUBJID}
  - {table: VS, step: study day, target: VSDY, value: "date(VSDTC), date(RFSTDTC)"}
  - {table: VS, step: baseline, target: "BASE, CHANGE, VSLOBXFL", value: VSSTRESN, where: date(VSDTC) <= date(RFXSTDTC), per: "USUBJID, VSTESTCD, VSTPTNUM", by: "VSDTC, VISITNUM"}

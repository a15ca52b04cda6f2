# From SDTM to a population PK dataset with the variables of PPK-CDISC. The editor offers these as a start.
sources:
  - {id: pc, name: PC, texts: "STUDYID, USUBJID, PCTEST, PCSPEC, PCSTRESC, PCSTRESU, PCDTC", numbers: "PCSTRESN, PCLLOQ"}
  - {id: ex, name: EX, texts: "STUDYID, USUBJID, EXSTDTC, EXENDTC, EXTRT, EXDOSU, EXDOSFRQ", numbers: EXDOSE}
  - {id: dm, name: DM, texts: "USUBJID, SUBJID, SITEID, SEX, RACE, AGEU", numbers: AGE}
  - {id: vs, name: VS, texts: "USUBJID, VSTESTCD, VSBLFL, VSSTRESU", numbers: VSSTRESN}
  - {id: lb, name: LB, texts: "USUBJID, LBTESTCD, LBBLFL, LBSTRESU", numbers: LBSTRESN}
mappings:
  - {id: samples, table: SAMPLES, step: take, source: PC}
  - {id: sample-time, table: SAMPLES, target: TIME, value: datetime(PCDTC), note: In seconds. A sample without a time keeps none.}
  - id: sample-dated
    table: SAMPLES
    step: require
    where: TIME is not missing or (length(PCDTC) = 10 and date(PCDTC) is not missing) or (PCDTC is missing and PCSTRESC is missing and PCSTRESN is missing)
    note: A result needs a whole date in ISO 8601, with no time zone.
  - {id: observation, table: SAMPLES, target: EVID, value: "0"}
  - {id: sample-cmt, table: SAMPLES, target: CMT, value: if upper(PCSPEC) = "URINE" then 3 else 2}
  - id: blqfl
    table: SAMPLES
    target: BLQFL
    value: if PCSTRESC is not missing or PCSTRESN is not missing then "N"
  - id: below
    table: SAMPLES
    target: BLQFL
    value: '"Y"'
    where: PCSTRESN < PCLLOQ or starts_with(PCSTRESC, "<") or contains(upper(PCSTRESC), "BLQ") or starts_with(upper(PCSTRESC), "BELOW") or upper(PCSTRESC) in ("BQL", "BLOQ", "BLLQ", "BLLOQ")
  - {id: dv, table: SAMPLES, target: DV, value: PCSTRESN, where: BLQFL = "N"}
  - id: dvid
    table: SAMPLES
    target: DVID
    value: 'if count(per: (PCTEST, PCSPEC)) = count(per: PCTEST) or PCSPEC is missing then PCTEST else concat(PCTEST, " (", PCSPEC, ")")'
    note: With the specimen, where an analyte has several.
  - {id: analytes, table: SAMPLES, step: number, target: ANALYTE, where: "position(per: DVID) = 1", by: DVID}
  - {id: dvidn, table: SAMPLES, target: DVIDN, value: "highest(ANALYTE, per: DVID)"}
  - id: usual-unit
    table: SAMPLES
    step: look up first
    source: PC
    target: USUALU
    value: PCSTRESU
    where: "PCSTRESU is not missing and count(per: (STUDYID, PCTEST, PCSPEC, lower(PCSTRESU))) = count(among: PCSTRESU is not missing, per: (STUDYID, PCTEST, PCSPEC))"
    per: STUDYID, PCTEST, PCSPEC
    note: The unit of an analyte that has only one.
  - {id: limit-unit, table: SAMPLES, target: PCSTRESU, value: USUALU, where: PCSTRESU is missing, note: "A sample without a result may lack the unit, which its limit needs."}
  - {id: avalu, table: SAMPLES, target: AVALU, value: PCSTRESU}
  - {id: alloq, table: SAMPLES, target: ALLOQ, value: PCLLOQ}
  - {id: dv-unit, table: SAMPLES, step: convert units, target: "DV, ALLOQ"}

  - {id: doses, table: DOSES, step: take, source: EX, where: EXDOSE > 0 or EXDOSE is missing}
  - {id: amount, table: DOSES, step: require, where: EXDOSE is not missing, note: A dose needs an amount.}
  - {id: one-drug, table: DOSES, step: require, where: "count(per: EXTRT) = count()", note: "All doses are taken for one drug, so an earlier step has to leave out any other."}
  - {id: start, table: DOSES, step: impute earliest, target: "STARTDT, STARTDTF, STARTDTM", value: EXSTDTC, note: A dose without a time is at midnight.}
  - {id: end, table: DOSES, step: impute latest, target: "ENDDT, ENDDTF, ENDDTM", value: EXENDTC}
  - id: dated
    table: DOSES
    step: require
    where: EXSTDTC is not missing and STARTDTM is not missing and STARTDTF is missing and (EXENDTC is missing or (ENDDTM >= STARTDTM and ENDDTF is missing))
    note: Dates must be whole, in order, and in ISO 8601 with no time zone.
  - id: interval
    table: DOSES
    target: HOURS
    value: case upper(EXDOSFRQ) when "QD" then 24 when "BID" then 12 when "TID" then 8 when "QID" then 6 end
  - id: frequency
    table: DOSES
    step: require
    where: HOURS is not missing or upper(EXDOSFRQ) = "ONCE" or EXENDTC is missing or (EXDOSFRQ is missing and ENDDT = STARTDT)
    note: Repeated doses need a frequency for which the step before has an interval.
  - id: early
    table: DOSES
    target: ENDDTM
    value: ENDDTM + HOURS * 3600 / 4
    where: datetime(EXSTDTC) is not missing and datetime(EXENDTC) is not missing
    note: The last dose may be early by a quarter of the interval.
  - {id: expand, table: DOSES, step: expand doses, target: TIME, value: "STARTDTM, ENDDTM, HOURS * 3600", where: HOURS is not missing}
  - {id: last-dose, table: DOSES, target: TIME, value: datetime(EXENDTC), where: TIME > datetime(EXENDTC), note: The other doses are on schedule.}
  - {id: last-sample, table: DOSES, step: look up greatest, source: SAMPLES, target: LASTDAY, value: date(PCDTC), per: USUBJID}
  - {id: sampled, table: DOSES, step: take, where: floor(TIME / 86400) <= LASTDAY, note: Up to the day of the last sample.}
  - {id: dose, table: DOSES, target: EVID, value: "1"}
  - {id: dose-cmt, table: DOSES, target: CMT, value: "1"}
  - {id: amt, table: DOSES, target: AMT, value: EXDOSE}
  - {id: amt-unit, table: DOSES, step: convert units, target: AMT}
  - {id: dose-dvid, table: DOSES, target: DVID, value: 'concat(EXTRT, " dose")', note: Apart from an analyte of the same name.}
  - {id: dose-dvidn, table: DOSES, target: DVIDN, value: "0"}

  - {id: subjects, table: SUBJECTS, step: take, source: DM}
  - {id: id, table: SUBJECTS, step: number, target: USUBJIDN, by: USUBJID}
  - {id: events, table: EVENTS, step: take, source: SAMPLES}
  - {id: stack, table: EVENTS, step: stack, source: DOSES}
  - {id: subject, table: EVENTS, step: look up, source: SUBJECTS, target: "USUBJIDN, SUBJID, SITEID, AGE, SEX, RACE", per: USUBJID}
  - {id: known, table: EVENTS, step: require, where: USUBJIDN is not missing, note: Every subject with a sample is in DM.}
  - {id: first-dose, table: EVENTS, step: look up least, source: DOSES, target: FIRST, value: TIME, per: USUBJID}
  - {id: dosed, table: EVENTS, step: take, where: FIRST is not missing, note: Subjects with a dose.}
  - {id: afrlt, table: EVENTS, target: AFRLT, value: (TIME - FIRST) / 3600}
  - id: previous
    table: EVENTS
    step: carry previous
    target: PREVIOUS
    value: TIME
    where: EVID = 1
    per: USUBJID
    by: TIME, EVID
    note: A sample at the time of a dose belongs to the dose before.
  - {id: aprlt, table: EVENTS, target: APRLT, value: "if EVID = 1 then 0 else (TIME - coalesce(PREVIOUS, FIRST)) / 3600"}
  - {id: weight, table: EVENTS, step: look up, source: VS, target: WTBL, value: VSSTRESN, where: VSTESTCD = "WEIGHT" and VSBLFL = "Y", per: USUBJID}
  - {id: height, table: EVENTS, step: look up, source: VS, target: HTBL, value: VSSTRESN, where: VSTESTCD = "HEIGHT" and VSBLFL = "Y", per: USUBJID}
  - {id: any-height, table: EVENTS, step: look up first, source: VS, target: HEIGHT1, value: VSSTRESN, where: VSTESTCD = "HEIGHT" and VSSTRESN is not missing, per: USUBJID}
  - {id: first-height, table: EVENTS, target: HTBL, value: HEIGHT1, where: HTBL is missing, note: Height is often not flagged.}
  - {id: creatinine, table: EVENTS, step: look up, source: LB, target: CREATBL, value: LBSTRESN, where: LBTESTCD = "CREAT" and LBBLFL = "Y", per: USUBJID}
  - {id: units, table: EVENTS, step: convert units, target: "AFRLT, APRLT, AGE, WTBL, HTBL, CREATBL"}

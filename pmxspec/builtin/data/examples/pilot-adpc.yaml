template: ADPC
take: [AGE, SEX, RACE, DTYPE, ATPT, FANLDTM, NFRLT, AFRLT, MRRLT, PCSTRESC]
info: {compound: Xanomeline, indication: Alzheimer}
studies: [{study: CDISCPILOT01, cohorts: All}]
general:
  project: CDISC pilot study
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  delivery_date: 2027-02-01
  title: Concentrations of the pilot study
  description: Samples and doses for non-compartmental analysis, from the pharmaverse's SDTM.
  inclusion_criteria: Subjects with a dose above 0. Doses are kept up to the day of the last sample.
  record_structure: One record per subject per sample or dose per reference dose per derivation
  sort_keys: [STUDYID, USUBJID, PCRFTDTM, ADTM, PARAMCD, PCSPEC, DTYPE]
subjects_from: DM
codelists:
  - id: dtype
    terms: [{id: t1, text: COPY, nci_code: C184383}, {id: t2, text: HALFLLOQ, nci_code: C170546}, {id: t3, text: COPY/HALFLLOQ, extended: true}]
variables:
  - {name: PARAM, origin: Derived, notes: A dose is a parameter too.}
  - {name: PARAMCD, origin: Derived}
  - {name: AVALU, origin: Derived, predecessor: "", source: "PC.PCSTRESU, EX.EXDOSU"}
  - {name: BASE, label: Baseline Value, data_type: float, length: 8, significant_digits: 3, missing: ".", origin: Derived, origin_source: Sponsor, notes: The trough before the reference dose.}
  - {name: CHG, label: Change from Baseline, data_type: float, length: 8, significant_digits: 3, missing: ".", origin: Derived, origin_source: Sponsor, notes: Plasma only.}
  - {name: ABLFL, label: Baseline Record Flag, type: Char, length: 1, origin: Derived, origin_source: Sponsor, notes: One for each reference dose.}
derivations:
  - {variable: TRTA, algorithm: The actual arm.}
  - {variable: TRTAN, algorithm: "", formula: case TRTA when "Xanomeline Low Dose" then 54 when "Xanomeline High Dose" then 81 end}
  - {variable: PARAM, formula: if PARAMCD = "DOSE" then "Xanomeline Patch Dose" else "Pharmacokinetic concentration of Xanomeline"}
  - {variable: AVAL, algorithm: The result or the dose. A record with half the limit is added for each result below it after the first dose.}
  - {variable: AVISIT, algorithm: "", formula: 'concat("Day ", text(AVISITN))'}
  - {variable: AVISITN, algorithm: "", formula: floor(NFRLT / 24) + 1}
  - {variable: ADTM, algorithm: The time of the sample. A dose is at midnight.}
sources:
  - {name: PC, texts: "STUDYID, USUBJID, PCTESTCD, PCSPEC, PCSTRESC, PCSTRESU, PCTPT, PCDTC", numbers: "PCSTRESN, PCLLOQ, PCTPTNUM"}
  - {name: EX, texts: "STUDYID, USUBJID, EXDOSU, EXSTDTC, EXENDTC", numbers: EXDOSE}
  - {name: DM, texts: "USUBJID, SEX, RACE, ACTARM", numbers: AGE}
mappings:
  - {table: PC, target: PARAMCD, value: PCTESTCD}
  - {table: PC, target: AVAL, value: PCSTRESN}
  - {table: PC, target: AVALU, value: PCSTRESU}
  - {table: PC, target: ADTM, value: datetime(PCDTC)}
  - {table: PC, target: ATPT, value: PCTPT}
  - {table: PC, target: ATPTN, value: PCTPTNUM}
  - {table: PC, target: NFRLT, value: 'case PCTPT when "5 Min Post-dose" then 5 / 60 when "24-48h Post-dose" then 36 else max(PCTPTNUM, 0) end'}
  - {table: PC, target: ISDOSE, value: "0"}

  - {table: EX, step: take, where: EXDOSE > 0}
  - {table: EX, step: expand doses, target: ADTM, value: "date(EXSTDTC) * 86400, date(EXENDTC) * 86400, 86400"}
  - {table: EX, step: look up greatest, source: PC, target: LASTDT, value: date(PCDTC), per: USUBJID}
  - {table: EX, step: take, where: ADTM <= LASTDT * 86400}
  - {table: EX, target: NFRLT, value: "(ADTM - lowest(ADTM, per: USUBJID)) / 3600"}
  - {table: EX, target: PARAMCD, value: '"DOSE"'}
  - {table: EX, target: AVAL, value: EXDOSE}
  - {table: EX, target: AVALU, value: EXDOSU}
  - {table: EX, target: ATPT, value: '"Dose"'}
  - {table: EX, target: ATPTN, value: "0"}
  - {table: EX, target: ISDOSE, value: "1"}

  - {table: ADPC, step: take, source: PC}
  - {table: ADPC, step: stack, source: EX}
  - {table: ADPC, step: look up least, source: EX, target: FANLDTM, value: ADTM, per: USUBJID}
  - {table: ADPC, step: take, where: FANLDTM is not missing}
  - {table: ADPC, step: carry previous, target: PREVIOUS, value: ADTM, where: ISDOSE = 1, per: USUBJID, by: "ADTM, ISDOSE"}
  - {table: ADPC, step: carry next, target: NEXT, value: ADTM, where: ISDOSE = 1, per: USUBJID, by: "ADTM, ISDOSE"}
  - {table: ADPC, target: PCRFTDTM, value: "if ISDOSE = 1 then ADTM else coalesce(PREVIOUS, NEXT)"}

  - {table: TROUGHS, step: take, source: ADPC, where: 'PCSPEC = "PLASMA" and NFRLT in (24, 48) and NEXT is not missing', note: A trough also starts the next profile.}
  - {table: TROUGHS, target: PCRFTDTM, value: NEXT}
  - {table: TROUGHS, target: ATPT, value: '"Pre-dose"'}
  - {table: TROUGHS, target: ATPTN, value: "-0.5"}
  - {table: TROUGHS, target: DTYPE, value: '"COPY"'}
  - {table: ADPC, step: stack, source: TROUGHS}

  - {table: HALVES, step: take, source: ADPC, where: PCSTRESC = "<BLQ" and NFRLT > 0}
  - {table: HALVES, step: BLQ half, target: "AVAL, HOW", value: PCLLOQ, where: PCSTRESC = "<BLQ"}
  - {table: HALVES, target: DTYPE, value: 'coalesce(concat(DTYPE, "/", HOW), HOW)'}
  - {table: ADPC, step: stack, source: HALVES}

  - {table: EX, target: PCRFTDTM, value: ADTM}
  - {table: ADPC, step: look up, source: EX, target: DOSEA, value: EXDOSE, per: "USUBJID, PCRFTDTM"}
  - {table: ADPC, step: look up, source: EX, target: DOSEU, value: EXDOSU, per: "USUBJID, PCRFTDTM"}
  - {table: ADPC, target: NRRLT, value: NFRLT - (PCRFTDTM - FANLDTM) / 3600}
  - {table: ADPC, step: baseline, target: "BASE, CHG, ABLFL", value: AVAL, where: ATPT = "Pre-dose", per: "USUBJID, PARAMCD, PCSPEC, PCRFTDTM"}
  - {table: ADPC, step: look up, source: DM, target: "AGE, SEX, RACE", per: USUBJID}
  - {table: ADPC, step: look up, source: DM, target: TRTA, value: ACTARM, per: USUBJID}

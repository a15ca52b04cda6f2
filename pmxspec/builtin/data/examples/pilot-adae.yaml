template: ADAE
take: [SITEID, AGE, SEX, RACE, TRTSDT, TRTEDT, AESEV, AEREL, AEOUT, AESTDTC, AEENDTC, ASTDTF, ASTDY, AENDT, AENDY, ADURN]
info: {compound: Xanomeline, indication: Alzheimer}
studies: [{study: CDISCPILOT01, cohorts: All}]
general:
  project: CDISC pilot study
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  delivery_date: 2027-02-01
  title: Adverse events of the pilot study
  description: Imputed dates and treatment emergence, from the pharmaverse's SDTM.
  inclusion_criteria: Every record in AE.
subjects_from: DM
variables:
  - {name: SAFFL, predecessor: "", source: EX, origin: Derived}
  - {name: TRTSDT, predecessor: "", source: EX.EXSTDTC, origin: Derived}
  - {name: TRTEDT, predecessor: "", source: EX.EXENDTC, origin: Derived, notes: The latest end that is known.}
  - {name: ADURU, origin: Derived, assigned_value: ""}
  - {name: TRTEMFL, notes: The window is 30 days.}
derivations:
  - {variable: SAFFL, formula: if TRTSDT is missing then "N" else "Y"}
  - {variable: TRTA, algorithm: The actual arm.}
  - {variable: TRTAN, algorithm: "", formula: case TRTA when "Placebo" then 0 when "Xanomeline Low Dose" then 54 when "Xanomeline High Dose" then 81 end}
  - {variable: ASTDT, algorithm: "The earliest date that AESTDTC allows, or that of the first dose if it allows that."}
  - {variable: ADURU, formula: if ADURN is not missing then "days"}
  - {variable: TRTEMFL, algorithm: "", formula: 'if ASTDT >= TRTSDT and (TRTEDT is missing or ASTDT <= TRTEDT + 30) then "Y"'}
sources:
  - {name: AE, texts: "STUDYID, USUBJID, AETERM, AEDECOD, AEBODSYS, AESEV, AESER, AEREL, AEOUT, AESTDTC, AEENDTC", numbers: AESEQ}
  - {name: DM, texts: "USUBJID, SITEID, SEX, RACE, ACTARM", numbers: AGE}
  - {name: EX, texts: "USUBJID, EXSTDTC, EXENDTC"}
mappings:
  - {table: ADAE, step: take, source: AE}
  - {table: ADAE, step: look up, source: DM, target: "SITEID, AGE, SEX, RACE", per: USUBJID}
  - {table: ADAE, step: look up, source: DM, target: TRTA, value: ACTARM, per: USUBJID}
  - {table: ADAE, step: look up least, source: EX, target: TRTSDT, value: date(EXSTDTC), per: USUBJID}
  - {table: ADAE, step: look up greatest, source: EX, target: TRTEDT, value: date(EXENDTC), per: USUBJID}
  - {table: ADAE, step: impute earliest, target: "ASTDT, ASTDTF", value: AESTDTC}
  - {table: ADAE, step: impute latest, target: LATEST, value: AESTDTC}
  - {table: ADAE, target: ASTDT, value: TRTSDT, where: ASTDT < TRTSDT <= LATEST, note: An event that may have begun on treatment counts as such.}
  - {table: ADAE, step: impute latest, target: AENDT, value: AEENDTC}

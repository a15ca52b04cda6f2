template: ADSL
take: [COUNTRY, AGEGR1, ETHNIC, ACTARM, TRT01A, RANDDT, TRTDURD, EOSSTT, EOSDT, DTHDT]
info: {compound: Xanomeline, indication: Alzheimer}
studies: [{study: CDISCPILOT01, cohorts: All}]
general:
  project: CDISC pilot study
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  delivery_date: 2027-02-01
  title: Subjects of the pilot study
  description: Treatments, dates and disposition, from the pharmaverse's SDTM.
  inclusion_criteria: Every subject in DM.
codelists:
  - id: treatment
    name: Treatment
    terms:
      - {id: t1, text: Placebo, number: "0"}
      - {id: t2, text: Xanomeline Low Dose, number: "54"}
      - {id: t3, text: Xanomeline High Dose, number: "81"}
      - {id: t4, text: Screen Failure, number: "99"}
variables:
  - {name: TRT01P, codelist: treatment, notes: The study has one period.}
  - {name: TRT01PN, codelist: treatment}
  - {name: TRT01A, codelist: treatment}
  - {name: TRT01AN, codelist: treatment}
derivations:
  - {variable: AGEGR1, formula: 'cut(AGE, from: (18, 65), into: ("<18", "18-64", ">64"))'}
  - {variable: TRT01P, algorithm: "", formula: ARM}
  - {variable: TRT01PN, algorithm: "", formula: encode(TRT01P)}
  - {variable: TRT01A, algorithm: "", formula: ACTARM}
  - {variable: TRT01AN, algorithm: "", formula: encode(TRT01A)}
sources:
  - {name: DM, texts: "STUDYID, USUBJID, SUBJID, SITEID, COUNTRY, AGEU, SEX, RACE, ETHNIC, ARM, ACTARM, DTHDTC", numbers: AGE}
  - {name: EX, texts: "USUBJID, EXTRT, EXSTDTC, EXENDTC", numbers: EXDOSE}
  - {name: DS, texts: "USUBJID, DSCAT, DSDECOD, DSSTDTC"}
mappings:
  - {table: EX, step: take, where: EXDOSE > 0 or EXTRT = "PLACEBO"}
  - {table: ADSL, step: take, source: DM}
  - {table: ADSL, step: look up least, source: EX, target: TRTSDT, value: date(EXSTDTC), per: USUBJID}
  - {table: ADSL, step: look up greatest, source: EX, target: TRTEDT, value: date(EXENDTC), per: USUBJID}
  - {table: ADSL, step: look up, source: DS, target: RANDDT, value: date(DSSTDTC), where: DSDECOD = "RANDOMIZED", per: USUBJID}
  - {table: ADSL, step: look up, source: DS, target: "DSDECOD, DSSTDTC", where: DSCAT = "DISPOSITION EVENT", per: USUBJID}
  - {table: ADSL, target: EOSDT, value: date(DSSTDTC), where: DSDECOD != "SCREEN FAILURE"}
  - table: ADSL
    target: EOSSTT
    value: |-
      if DSDECOD is missing then "ONGOING" else if DSDECOD = "COMPLETED" then "COMPLETED"
      else if DSDECOD != "SCREEN FAILURE" then "DISCONTINUED"
  - {table: ADSL, step: impute earliest, target: DTHDT, value: DTHDTC}

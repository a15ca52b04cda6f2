template: DM
take: [BRTHDTC, ETHNIC, DMDTC, DMDY]
info: {compound: Xanomeline, indication: Alzheimer}
studies: [{study: CDISCPILOT01, cohorts: All}]
general:
  project: CDISC pilot study
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  delivery_date: 2027-02-01
  title: Demographics from the collected forms
  description: The form's own words and dates become SDTM's, with reference dates from EX and DS.
  inclusion_criteria: Every subject who was screened.
variables:
  - {name: AGE, origin: Derived, origin_source: Sponsor, notes: In whole years at screening.}
  - {name: AGEU, assigned_value: YEARS}
  - {name: RFICDTC, origin: Collected, origin_source: Investigator}
  - {name: ACTARMUD, origin: Collected, origin_source: Investigator}
  - {name: ARMCD, codelist: arm}
  - {name: ACTARMCD, codelist: arm}
codelists:
  - id: arm
    name: Arm
    terms:
      - {id: t1, text: Pbo, decode: Placebo}
      - {id: t2, text: Xan_Lo, decode: Xanomeline Low Dose}
      - {id: t3, text: Xan_Hi, decode: Xanomeline High Dose}
      - {id: t4, text: Scrnfail, decode: Screen Failure}
derivations:
  - {variable: USUBJID, algorithm: "", formula: 'concat("01-", SITEID, "-", SUBJID)'}
  - {variable: AGE, formula: "floor((days_between(BRTHDTC, DMDTC) + 1) / 365.25)"}
  - {variable: RFICDTC, algorithm: The date of consent on the form.}
  - {variable: RFXENDTC, algorithm: The latest EXENDTC.}
  - {variable: RFPENDTC, algorithm: The last date on which DS was filled in.}
  - {variable: DTHFL, algorithm: "", formula: if DTHDTC is not missing then "Y"}
  - {variable: ACTARMCD, algorithm: The arm that the form gives as received.}
  - {variable: ARM, formula: meaning(ARMCD)}
  - {variable: ACTARM, formula: meaning(ACTARMCD)}
  - {variable: ARMNRS, formula: if ARMCD = "Scrnfail" then "SCREEN FAILURE"}
sources:
  - {name: DEMOG, texts: "STUDY, SITE, SUBJECT, COUNTRY, DATE, CONSENT, BORN, DIED, GENDER, RACE, ETHNICITY, ASSIGNED, RECEIVED, OTHER_TREATMENT"}
  - {name: EX, texts: "USUBJID, EXSTDTC, EXENDTC"}
  - {name: DS, texts: "USUBJID, DSCAT, DSDECOD, DSDTC, DSSTDTC"}
mappings:
  - {table: DM, step: take, source: DEMOG}
  - {table: DM, target: STUDYID, value: STUDY}
  - {table: DM, target: SITEID, value: SITE}
  - {table: DM, target: SUBJID, value: SUBJECT}
  - {table: DM, target: USUBJID, value: 'concat("01-", SITE, "-", SUBJECT)'}
  - {table: DM, target: DMDTC, value: 'concat(substring(DATE, 7, 4), "-", substring(DATE, 4, 2), "-", substring(DATE, 1, 2))', note: The form has DD/MM/YYYY.}
  - {table: DM, target: RFICDTC, value: 'concat(substring(CONSENT, 7, 4), "-", substring(CONSENT, 4, 2), "-", substring(CONSENT, 1, 2))'}
  - {table: DM, target: BRTHDTC, value: 'concat(substring(BORN, 7, 4), "-", substring(BORN, 4, 2), "-", substring(BORN, 1, 2))'}
  - {table: DM, target: DTHDTC, value: 'concat(substring(DIED, 7, 4), "-", substring(DIED, 4, 2), "-", substring(DIED, 1, 2))'}
  - {table: DM, target: SEX, value: 'case coalesce(GENDER, "Unknown") when "Female" then "F" when "Male" then "M" else "U" end'}
  - {table: DM, target: RACE, value: upper(RACE)}
  - {table: DM, target: ETHNIC, value: upper(ETHNICITY)}
  - {table: DM, target: ARMCD, value: ASSIGNED}
  - {table: DM, target: ACTARMCD, value: RECEIVED}
  - {table: DM, target: ACTARMUD, value: OTHER_TREATMENT}
  - {table: DM, step: look up first, source: EX, target: RFXSTDTC, value: EXSTDTC, where: EXSTDTC is not missing, per: USUBJID, by: EXSTDTC}
  - {table: DM, step: look up last, source: EX, target: RFXENDTC, value: EXENDTC, per: USUBJID, by: EXENDTC}
  - {table: DM, target: RFSTDTC, value: RFXSTDTC}
  - {table: DM, step: look up, source: DS, target: RFENDTC, value: DSSTDTC, where: DSCAT = "DISPOSITION EVENT" and DSDECOD != "SCREEN FAILURE", per: USUBJID}
  - {table: DM, step: look up last, source: DS, target: RFPENDTC, value: DSDTC, per: USUBJID, by: DSDTC}
  - {table: DM, step: study day, target: DMDY, value: "date(DMDTC), date(RFSTDTC)"}

template: ADPP
take: [TRTP, AGE, SEX, RACE, PPSPEC, SRCDOM]
info: {compound: Xanomeline, indication: Alzheimer}
studies: [{study: CDISCPILOT01, cohorts: All}]
general:
  project: CDISC pilot study
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  delivery_date: 2027-02-01
  title: PK parameters of the pilot study
  description: Non-compartmental parameters for summaries, from the pharmaverse's SDTM.
  inclusion_criteria: Every record in PP.
  record_structure: One record per subject per parameter per interval
  sort_keys: [STUDYID, USUBJID, PARCAT1, PARAMCD, AVISITN, SRCSEQ]
subjects_from: DM
variables:
  - {name: SRCDOM, assigned_value: PP}
  - {name: SRCVAR, assigned_value: PPSTRESN}
derivations:
  - {variable: TRTP, algorithm: The planned arm.}
  - {variable: TRTA, algorithm: The actual arm.}
  - {variable: TRTPN, algorithm: "", formula: case TRTP when "Xanomeline Low Dose" then 54 when "Xanomeline High Dose" then 81 end}
  - {variable: TRTAN, algorithm: "", formula: case TRTA when "Xanomeline Low Dose" then 54 when "Xanomeline High Dose" then 81 end}
  - {variable: AVISIT, algorithm: "", formula: 'concat("Day ", text(AVISITN))'}
  - {variable: AVISITN, algorithm: The study day of the dose that the parameter refers to.}
sources:
  - {name: PP, texts: "STUDYID, USUBJID, PPTESTCD, PPTEST, PPCAT, PPSTRESU, PPSPEC, PPRFDTC", numbers: "PPSEQ, PPSTRESN"}
  - {name: DM, texts: "USUBJID, SEX, RACE, ARM, ACTARM, RFXSTDTC", numbers: AGE}
mappings:
  - {table: ADPP, step: take, source: PP}
  - {table: ADPP, step: look up, source: DM, target: "AGE, SEX, RACE, ARM, ACTARM, RFXSTDTC", per: USUBJID}
  - {table: ADPP, target: TRTP, value: ARM}
  - {table: ADPP, target: TRTA, value: ACTARM}
  - {table: ADPP, target: PARAMCD, value: PPTESTCD}
  - {table: ADPP, target: PARAM, value: 'concat(PPTEST, " (", PPSTRESU, ")")'}
  - {table: ADPP, target: PARCAT1, value: PPCAT}
  - {table: ADPP, target: AVAL, value: PPSTRESN}
  - {table: ADPP, target: AVALU, value: PPSTRESU}
  - {table: ADPP, target: SRCSEQ, value: PPSEQ}
  - {table: ADPP, step: study day, target: AVISITN, value: "date(PPRFDTC), date(RFXSTDTC)"}

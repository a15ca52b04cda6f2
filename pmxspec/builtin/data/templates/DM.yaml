description: SDTM demographics, with each subject's arm and reference dates.
data_model: SDTM
general:
  dataset_name: DM
  dataset_label: Demographics
  dataset_class: SPECIAL PURPOSE
  standard: SDTMIG 3.3
  record_structure: One record per subject
  sort_keys: [STUDYID, USUBJID]
  domain: DM
  repeating: "No"
required: [STUDYID, DOMAIN, USUBJID, SUBJID, RFSTDTC, RFENDTC, RFXSTDTC, RFXENDTC, RFICDTC, RFPENDTC,
  DTHDTC, DTHFL, SITEID, AGE, AGEU, SEX, RACE, ARMCD, ARM, ACTARMCD, ACTARM, ARMNRS, ACTARMUD, COUNTRY]
variables:
  STUDYID:
  DOMAIN: {assigned_value: DM}
  USUBJID:
  SUBJID: {label: Subject Identifier for the Study, type: Char, length: 20, mandatory: true, role: Topic, origin: Collected, notes: As on the forms. Leading zeros are kept.}
  RFSTDTC: &date {label: Subject Reference Start Date/Time, type: Char, data_type: partialDatetime, role: Record Qualifier, algorithm: The start of the first dose in EX., notes: Day 1 of all study days. Blank for a screen failure.}
  RFENDTC: {<<: *date, label: Subject Reference End Date/Time, algorithm: The date on which the subject completed or left the study in DS., notes: Blank for a screen failure.}
  RFXSTDTC: {<<: *date, label: Date/Time of First Study Treatment, algorithm: The earliest EXSTDTC., notes: Placebo counts.}
  RFXENDTC: {<<: *date, label: Date/Time of Last Study Treatment, algorithm: "The latest EXENDTC, or EXSTDTC where a dose has no end.", notes: Placebo counts.}
  RFICDTC: {<<: *date, label: Date/Time of Informed Consent, algorithm: The earliest consent in DS., notes: The first where there were several.}
  RFPENDTC: {<<: *date, label: Date/Time of End of Participation, algorithm: The last date of any contact with the subject., notes: Follow-up counts.}
  DTHDTC: {label: Date/Time of Death, type: Char, data_type: partialDatetime, role: Record Qualifier, origin: Collected, notes: Blank for a subject who is not known to have died.}
  DTHFL: {label: Subject Death Flag, type: Char, length: 1, role: Record Qualifier, codelist: yes-only, algorithm: Y if any form records the death., notes: Set even where the date is not known.}
  SITEID: {label: Study Site Identifier, type: Char, length: 20, mandatory: true, role: Record Qualifier, origin: Assigned, notes: Leading zeros are kept.}
  INVNAM: {label: Investigator Name, type: Char, length: 200, role: Synonym Qualifier, origin: Assigned, notes: The investigator of the site.}
  BRTHDTC: {label: Date/Time of Birth, type: Char, data_type: partialDatetime, role: Record Qualifier, origin: Collected, notes: Often the year alone.}
  AGE: {label: Age, data_type: integer, role: Record Qualifier, meaning: age, origin: Collected, twin: AGEU, notes: At consent unless the protocol says otherwise.}
  AGEU: {label: Age Units, type: Char, length: 6, role: Variable Qualifier, codelist: ageu, origin: Assigned, twin: AGE, notes: Filled whenever AGE is.}
  SEX: {label: Sex, type: Char, length: 1, mandatory: true, role: Record Qualifier, meaning: sex, codelist: cdisc-sex, origin: Collected, notes: U where it is not known.}
  RACE: {label: Race, type: Char, length: 60, role: Record Qualifier, meaning: race, codelist: cdisc-race, origin: Collected, guidance: "For several, add the term MULTIPLE and list them in SUPPDM."}
  ETHNIC: {label: Ethnicity, type: Char, length: 40, role: Record Qualifier, codelist: ethnic, origin: Collected, notes: As the subject reports it.}
  ARMCD: {label: Planned Arm Code, type: Char, length: 20, role: Record Qualifier, origin: Assigned, notes: One of the arms in TA. Blank if the subject was given none.}
  ARM: {label: Description of Planned Arm, type: Char, length: 200, role: Synonym Qualifier, origin: Assigned, notes: ARMCD in words.}
  ACTARMCD: {label: Actual Arm Code, type: Char, length: 20, role: Record Qualifier, algorithm: The arm in TA that the doses in EX match., notes: Blank if they match none.}
  ACTARM: {label: Description of Actual Arm, type: Char, length: 200, role: Synonym Qualifier, origin: Assigned, notes: ACTARMCD in words.}
  ARMNRS: {label: Reason Arm and/or Actual Arm is Null, type: Char, length: 40, role: Record Qualifier, origin: Assigned, notes: Such as SCREEN FAILURE.}
  ACTARMUD: {label: Description of Unplanned Actual Arm, type: Char, length: 200, role: Record Qualifier, origin: Assigned, notes: What was given where it matches no arm.}
  COUNTRY: {label: Country, type: Char, length: 3, mandatory: true, role: Record Qualifier, codelist: iso3166, origin: Assigned, notes: That of the site.}
  DMDTC: {label: Date/Time of Collection}
  DMDY: {label: Study Day of Collection}

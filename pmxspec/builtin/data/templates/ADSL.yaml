description: ADaM subject level, with treatments, populations and dates.
data_model: ADaM
general:
  dataset_name: ADSL
  dataset_label: Subject-Level Analysis Dataset
  dataset_class: SUBJECT LEVEL ANALYSIS DATASET
  standard: ADaMIG 1.3
  record_structure: One record per subject
  sort_keys: [STUDYID, USUBJID]
required: [STUDYID, USUBJID, SUBJID, SITEID, AGE, AGEU, SEX, RACE, SAFFL, ARM, TRT01P, TRT01PN, TRTSDT, TRTEDT]
variables:
  STUDYID: {predecessor: DM.STUDYID}
  USUBJID: {predecessor: DM.USUBJID}
  SUBJID: {predecessor: DM.SUBJID, mandatory: true}
  SITEID: {predecessor: DM.SITEID, mandatory: true}
  COUNTRY: {label: Country, type: Char, length: 3, codelist: iso3166, predecessor: DM.COUNTRY, notes: Copied unchanged.}
  AGE: {predecessor: DM.AGE}
  AGEU: {label: Age Units, type: Char, length: 6, codelist: ageu, predecessor: DM.AGEU, notes: Copied unchanged.}
  AGEGR1: {label: Pooled Age Group 1, type: Char, length: 20, twin: AGEGR1N, formula: 'cut(AGE, from: (18, 65), into: ("<18", "18-64", ">=65"))', guidance: Set the limits that the analysis plan names.}
  AGEGR1N: {label: Pooled Age Group 1 (N), data_type: integer, twin: AGEGR1, formula: "cut(AGE, from: (18, 65))", guidance: Keep its limits those of AGEGR1.}
  SEX: {predecessor: DM.SEX}
  RACE: {predecessor: DM.RACE}
  RACEN: {label: Race (N), data_type: integer, origin: Assigned, twin: RACE, codelist: cdisc-race, formula: encode(RACE), notes: Orders the rows of tables.}
  ETHNIC: {label: Ethnicity, type: Char, length: 40, codelist: ethnic, predecessor: DM.ETHNIC, notes: Copied unchanged.}
  RANDFL: &flag {label: Randomized Population Flag, type: Char, length: 1, mandatory: true, codelist: ny, algorithm: Y if DS records a randomization., notes: Never blank.}
  ITTFL: {<<: *flag, label: Intent-To-Treat Population Flag, predecessor: "", algorithm: Y if the subject was assigned to an arm.}
  SAFFL: {<<: *flag, label: Safety Population Flag, predecessor: "", formula: if TRTSDT is missing then "N" else "Y", algorithm: Whether the subject took any study treatment.}
  PPROTFL: {<<: *flag, label: Per-Protocol Population Flag, algorithm: Y if the subject was treated and has no important protocol deviation.}
  COMPLFL: {<<: *flag, label: Completers Population Flag, algorithm: Y if DS records that the subject completed the study.}
  ARM: {label: Description of Planned Arm, type: Char, length: 200, predecessor: DM.ARM, notes: Copied unchanged.}
  ACTARM: {label: Description of Actual Arm, type: Char, length: 200, predecessor: DM.ACTARM, notes: Copied unchanged.}
  TRT01P: {label: Planned Treatment for Period 01, type: Char, length: 200, twin: TRT01PN, algorithm: The treatment that ARM plans for the first period., guidance: Give it and its twin a codelist of the study's treatments.}
  TRT01PN: {label: Planned Treatment for Period 01 (N), data_type: integer, twin: TRT01P, algorithm: One number for each TRT01P., notes: Orders the columns of tables.}
  TRT01A: {label: Actual Treatment for Period 01, type: Char, length: 200, twin: TRT01AN, algorithm: The treatment that EX shows for the first period., notes: Used for safety tables.}
  TRT01AN: {label: Actual Treatment for Period 01 (N), data_type: integer, twin: TRT01A, algorithm: One number for each TRT01A., notes: The same numbers as TRT01PN.}
  RANDDT: &date {label: Date of Randomization, data_type: integer, display_format: DATE9., algorithm: The date of the randomization in DS., notes: Missing for a subject who was not randomized.}
  TRTSDT: {predecessor: "", algorithm: The date of the first dose in EX.}
  TRTEDT: {predecessor: "", algorithm: The date of the last dose in EX., guidance: Say how a missing end is handled.}
  TRTDURD: {label: Total Treatment Duration (Days), data_type: integer, formula: TRTEDT - TRTSDT + 1, notes: Interruptions are not taken off.}
  EOSSTT: {label: End of Study Status, type: Char, length: 12, codelist: end-of-study, algorithm: From the disposition event in DS. ONGOING while there is none., notes: Blank for a screen failure.}
  EOSDT: {<<: *date, label: End of Study Date, algorithm: The date of the disposition event in DS., notes: Missing while the subject is in the study.}
  DCSREAS: {label: Reason for Discontinuation From Study, type: Char, length: 200, algorithm: DS.DSDECOD of a subject who left early., notes: Blank for the others.}
  DTHDT: {<<: *date, label: Date of Death, algorithm: The date in DM.DTHDTC., guidance: Say how a partial date is imputed.}
  HEIGHTBL: {label: Baseline Height, unit: cm, data_type: float, rounding: "0.1", meaning: height, algorithm: The last height in VS up to the first dose., notes: Often from screening.}
  WEIGHTBL: {label: Baseline Weight, unit: kg, data_type: float, rounding: "0.1", meaning: weight, algorithm: The last weight in VS up to the first dose., notes: Not carried back from later visits.}
  BMIBL: {label: Baseline BMI, unit: kg/m2, data_type: float, rounding: "0.1", meaning: bmi, formula: "bmi(weight: WEIGHTBL, height: HEIGHTBL)", notes: From unrounded values.}

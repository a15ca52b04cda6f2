# Variables that ADaM's datasets share. Dates and times are numbers, as SAS counts them.
STUDYID: {label: Study Identifier, type: Char, length: 40, mandatory: true, predecessor: ADSL.STUDYID, notes: Copied unchanged.}
USUBJID: {label: Unique Subject Identifier, type: Char, length: 60, mandatory: true, predecessor: ADSL.USUBJID, notes: Copied unchanged.}
SUBJID: {label: Subject Identifier for the Study, type: Char, length: 20, predecessor: ADSL.SUBJID, notes: Leading zeros are kept.}
SITEID: {label: Study Site Identifier, type: Char, length: 20, predecessor: ADSL.SITEID, notes: Leading zeros are kept.}
ASEQ: {label: Analysis Sequence Number, data_type: integer, formula: "position(per: USUBJID)", notes: Lets another dataset point at this record.}
AGE: {label: Age, data_type: integer, meaning: age, predecessor: ADSL.AGE, notes: In the unit that AGEU names.}
SEX: {label: Sex, type: Char, length: 1, meaning: sex, codelist: cdisc-sex, predecessor: ADSL.SEX, notes: Copied unchanged.}
RACE: {label: Race, type: Char, length: 60, meaning: race, codelist: cdisc-race, predecessor: ADSL.RACE, notes: Copied unchanged.}
SAFFL: {label: Safety Population Flag, type: Char, length: 1, codelist: ny, predecessor: ADSL.SAFFL, notes: Never blank.}
ITTFL: {label: Intent-To-Treat Population Flag, type: Char, length: 1, codelist: ny, predecessor: ADSL.ITTFL, notes: Never blank.}
TRTP: {label: Planned Treatment, type: Char, length: 200, twin: TRTPN, algorithm: The planned treatment in ADSL of the period in which the record falls., notes: TRT01P in a study of one period.}
TRTPN: {label: Planned Treatment (N), data_type: integer, twin: TRTP, algorithm: The number that ADSL gives to TRTP., notes: Orders the columns of tables.}
TRTA: {label: Actual Treatment, type: Char, length: 200, twin: TRTAN, algorithm: The actual treatment in ADSL of the period in which the record falls., notes: TRT01A in a study of one period.}
TRTAN: {label: Actual Treatment (N), data_type: integer, twin: TRTA, algorithm: The number that ADSL gives to TRTA., notes: Orders the columns of tables.}
TRTSDT: {label: Date of First Exposure to Treatment, data_type: integer, display_format: DATE9., predecessor: ADSL.TRTSDT, notes: Day 1 of the relative days.}
TRTEDT: {label: Date of Last Exposure to Treatment, data_type: integer, display_format: DATE9., predecessor: ADSL.TRTEDT, notes: Copied unchanged.}
PARAM: {label: Parameter, type: Char, length: 200, mandatory: true, origin: Assigned, notes: "All that a reader needs to understand AVAL, with its unit."}
PARAMCD: {label: Parameter Code, type: Char, length: 8, mandatory: true, origin: Assigned, notes: One for each PARAM. It follows the rules for a variable's name.}
PARAMN: {label: Parameter (N), data_type: integer, origin: Assigned, notes: Orders the parameters in tables.}
PARCAT1: {label: Parameter Category 1, type: Char, length: 40, origin: Assigned, notes: A parameter belongs to one category only.}
AVAL: {label: Analysis Value, data_type: float, significant_digits: 3, algorithm: The standard numeric result of the source record., guidance: Give each parameter that is derived otherwise a value-level row.}
AVALC: {label: Analysis Value (C), type: Char, length: 200, algorithm: The standard result of the source record as text., notes: For results that are no numbers.}
AVALU: {label: Analysis Value Unit, type: Char, length: 40, algorithm: The standard unit of the source record., notes: One for each parameter.}
BASE: {label: Baseline Value, data_type: float, significant_digits: 3, formula: 'highest(AVAL, among: ABLFL = "Y", per: (USUBJID, PARAMCD))', notes: AVAL of the one baseline record.}
CHG: {label: Change from Baseline, data_type: float, significant_digits: 3, formula: AVAL - BASE, guidance: Say here if it is to be missing up to baseline.}
PCHG: {label: Percent Change from Baseline, data_type: float, significant_digits: 3, formula: 100 * (AVAL - BASE) / BASE, notes: Missing where BASE is 0.}
ABLFL: {label: Baseline Record Flag, type: Char, length: 1, codelist: yes-only, algorithm: Y on the last record with a value up to the first dose., notes: At most one for each subject and parameter.}
ANL01FL: {label: Analysis Flag 01, type: Char, length: 1, codelist: yes-only, algorithm: Y on the record nearest to the target day of its visit., notes: Selects among several records of one visit.}
DTYPE: {label: Derivation Type, type: Char, length: 20, codelist: dtype, algorithm: How an added record was made., notes: Blank on an observed record.}
ADT: {label: Analysis Date, data_type: integer, display_format: DATE9., algorithm: The date of the source record., notes: Missing where that date is partial.}
ADTM: {label: Analysis Datetime, data_type: integer, display_format: DATETIME20., algorithm: The date and time of the source record., notes: Missing where the time is not known.}
ADY: {label: Analysis Relative Day, data_type: integer, formula: if ADT >= TRTSDT then ADT - TRTSDT + 1 else ADT - TRTSDT, notes: There is no day 0.}
AVISIT: {label: Analysis Visit, type: Char, length: 40, twin: AVISITN, algorithm: The visit whose window in the analysis plan holds the record., notes: May differ from the visit as collected.}
AVISITN: {label: Analysis Visit (N), data_type: integer, twin: AVISIT, algorithm: One number for each AVISIT., notes: Orders the visits.}
ATPT: {label: Analysis Timepoint, type: Char, length: 40, twin: ATPTN, algorithm: The planned time point of the source record., notes: Within a visit.}
ATPTN: {label: Analysis Timepoint (N), data_type: float, significant_digits: 2, twin: ATPT, algorithm: One number for each ATPT., notes: Orders the time points.}
SRCDOM: {label: Source Data, type: Char, length: 8, group: Source of the value, origin: Assigned, notes: The dataset that the value comes from.}
SRCVAR: {label: Source Variable, type: Char, length: 8, group: Source of the value, origin: Assigned, notes: The variable that the value comes from.}
SRCSEQ: {label: Source Sequence Number, data_type: integer, group: Source of the value, algorithm: The sequence number of the source record., notes: Missing where the source is ADSL.}

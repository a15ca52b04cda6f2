# Every variable of the built-in templates, once. A variable is Num unless it says otherwise.
# Its default derivation is an `algorithm` in prose or a `formula`. Either makes its origin Derived;
# `predecessor` makes it Predecessor. `notes` are exported; `guidance` is only shown to the author.

# Identifiers
PROJID: {label: Project Identifier, type: Char, length: 40, origin: Assigned, role: Identifier, twin: PROJIDN, notes: The development programme that the study belongs to.}
PROJIDN: {label: Project Identifier (N), data_type: integer, role: Identifier, twin: PROJID, algorithm: One whole number for each value of PROJID., notes: PROJID as a number.}
STUDYID: {label: Study Identifier, type: Char, length: 40, mandatory: true, role: Identifier, predecessor: ADSL.STUDYID, notes: Copied unchanged.}
STUDYIDN: {label: Study Identifier (N), data_type: integer, role: Identifier, twin: STUDYID, algorithm: One whole number for each value of STUDYID., notes: STUDYID as a number.}
PART: {label: Part of the Study, data_type: integer, origin: Assigned, source: Protocol, notes: For a study run in parts., guidance: List the codes.}
SUBJTYP: {label: Subject Type, data_type: integer, origin: Assigned, twin: SUBJTYPC, codelist: subject-type, notes: SUBJTYPC as a number., formula: 'encode(SUBJTYPC)'}
SUBJTYPC: {label: Subject Type (C), type: Char, length: 40, origin: Assigned, twin: SUBJTYP, codelist: subject-type, source: Protocol, notes: Tells healthy volunteers from patients when studies are pooled.}
USUBJID: {label: Unique Subject Identifier, type: Char, length: 60, mandatory: true, role: Identifier, predecessor: ADSL.USUBJID, notes: Copied unchanged.}
USUBJIDN: {label: Unique Subject Identifier (N), data_type: integer, mandatory: true, role: Identifier, twin: USUBJID, notes: The ID column of modelling software., algorithm: "One whole number for each value of USUBJID, unique across the pooled studies."}
SUBJID: {label: Subject Identifier for the Study, type: Char, length: 20, role: Identifier, predecessor: ADSL.SUBJID, twin: SUBJIDN, notes: Leading zeros are kept.}
SUBJIDN: {label: Subject Identifier for the Study (N), data_type: integer, role: Identifier, twin: SUBJID, algorithm: One whole number for each value of SUBJID within a study., notes: SUBJID as a number.}
SITEID: {label: Study Site Identifier, type: Char, length: 20, role: Identifier, predecessor: ADSL.SITEID, twin: SITEIDN, notes: Leading zeros are kept.}
SITEIDN: {label: Study Site Identifier (N), data_type: integer, role: Identifier, twin: SITEID, algorithm: One whole number for each value of SITEID within a study., notes: SITEID as a number.}
RECSEQ: {label: Record Sequence, data_type: integer, mandatory: true, role: Identifier, formula: 'position()', notes: Traces a row of model output back to the dataset.}

# Time
AFRLT: {label: Actual Rel Time from First Dose, unit: h, role: Timing, source: "PC.PCDTC, EX.EXSTDTC", notes: Negative before the first dose., algorithm: "Date and time of the record minus those of the subject's first dose."}
RLTU: {label: Relative Time Unit, type: Char, length: 10, origin: Assigned, assigned_value: h, notes: The unit that all relative times share.}
APRLT: {label: Actual Rel Time from Previous Dose, unit: h, role: Timing, source: "PC.PCDTC, EX.EXSTDTC", notes: 0 on a dose record., algorithm: "The time since the latest earlier dose. A sample taken at the same time as a dose belongs to the dose before. A sample before the first dose counts from that dose."}
NFRLT: {label: Nominal Rel Time from First Dose, unit: h, role: Timing, source: "Protocol, PC.PCELTM", algorithm: "The planned time from the first dose to the record, from its visit and time point.", notes: For grouping samples in plots and summaries.}
NPRLT: {label: Nominal Rel Time from Previous Dose, unit: h, role: Timing, source: "Protocol, PC.PCELTM", algorithm: The planned time from the previous dose to the record., notes: For grouping samples within a dosing interval.}
OCC: {label: Occasion, data_type: integer, role: Timing, notes: For variability between occasions., algorithm: "Counts, from 1, the subject's dosing intervals in which samples were taken."}
ACYCLE: {label: Analysis Cycle, data_type: integer, role: Timing, twin: ACYCLEC, source: EX.VISIT, algorithm: The number of the treatment cycle in which the record falls., notes: For treatment that is given in cycles.}
ACYCLEC: {label: Analysis Cycle (C), type: Char, length: 20, role: Timing, twin: ACYCLE, formula: 'concat("Cycle ", text(ACYCLE))', notes: ACYCLE as text.}
UDTC: {label: Date and Time of the Event, type: Char, length: 19, data_type: datetime, role: Timing, source: "PC.PCDTC, EX.EXSTDTC", notes: ISO 8601., algorithm: PCDTC on a sample and EXSTDTC on a dose.}

# Flags
EXCLF: {label: Record Exclusion, data_type: integer, twin: EXCLFCOM, codelist: exclusion, notes: An excluded record stays in the dataset., algorithm: "1 if the record is left out of the analysis, else 0."}
EXCLFCOM: {label: Comment for the Record Exclusion, type: Char, length: 200, origin: Assigned, twin: EXCLF, notes: Why the record is excluded. Empty where EXCLF is 0.}
FLGREAS: {label: Identification of Data Issue Reason, data_type: integer, twin: FLGREASC, codelist: flags, notes: A flagged record stays in the dataset., algorithm: "The number of the first flag, in the order listed, that applies to the record."}
FLGREASC: {label: Identification of Data Issue Reason (C), type: Char, length: 200, twin: FLGREAS, codelist: flags, algorithm: The comment of the flag in FLGREAS., notes: FLGREAS in words.}

# Observations
EVID: {label: Event ID, data_type: integer, mandatory: true, codelist: event, algorithm: "0 on a record from PC, 1 on a record from EX.", notes: Tells doses from observations., guidance: Use 2 to 4 only where the model needs them.}
DVID: {label: Dependent Variable Name, type: Char, length: 80, twin: DVIDN, source: "PC.PCTEST, EX.EXTRT", algorithm: "On a sample, the analyte in PC, followed by its specimen if it has several. On a dose, the treatment in EX, followed by the word dose.", notes: Says what the record measures or gives.}
DVIDN: {label: Dependent Variable Name (N), data_type: integer, twin: DVID, algorithm: "0 on a dose. On a sample, one whole number from 1 for each value of DVID.", notes: DVID as a number.}
CMT: {label: Compartment, data_type: integer, origin: Assigned, notes: Where a dose enters or a sample is taken., guidance: List the codes of the model.}
DV: {label: Dependent Variable Result, unit: ng/mL, role: Result Qualifier, source: PC.PCSTRESN, notes: Missing on dose records., algorithm: The numeric result of the sample. Missing below the limit of quantification.}
AVAL: {label: Analysis Value, role: Result Qualifier, formula: 'DV', notes: The name that ADaM gives to DV. In the unit of DV.}
AVALU: {label: Dependent Variable Unit, type: Char, length: 20, predecessor: PC.PCSTRESU, notes: "The unit of DV, AVAL and the limits of quantification."}
USTRESC: {label: Result or Finding in Standard Format, type: Char, length: 40, predecessor: PC.PCSTRESC, notes: "Keeps results that are not numbers. In the unit of the source, and never converted."}
MDV: {label: Missing Dependent Variable Result, data_type: integer, mandatory: true, codelist: missing-dv, formula: 'if EVID != 0 or DV is missing then 1 else 0', notes: A record with MDV 1 does not enter the fit.}
AULOQ: {label: Analysis Upper Limit of Quantitation, predecessor: PC.PCULOQ, notes: In the unit of DV.}
ALLOQ: {label: Analysis Lower Limit of Quantitation, predecessor: PC.PCLLOQ, notes: In the unit of DV.}
BLQFL: {label: Below Lower Limit of Quant Flag, type: Char, length: 1, twin: BLQFN, codelist: no-yes, source: PC.PCSTRESC, algorithm: "Y if the result is below the lower limit of quantification, else N.", notes: Empty on dose records.}
BLQFN: {label: Below Lower Limit of Quant Flag (N), data_type: integer, origin: Assigned, twin: BLQFL, codelist: no-yes, notes: BLQFL as a number., formula: 'encode(BLQFL)'}
ALQFL: {label: Above the Upper Limit of Quant Flag, type: Char, length: 1, twin: ALQFN, codelist: no-yes, source: PC.PCSTRESC, algorithm: "Y if the result is above the upper limit of quantification, else N.", notes: Empty on dose records.}
ALQFN: {label: Above the Upper Limit of Quant Flag (N), data_type: integer, origin: Assigned, twin: ALQFL, codelist: no-yes, notes: ALQFL as a number., formula: 'encode(ALQFL)'}

# Doses and treatment
AMT: {label: Actual Amount of Dose Received, unit: mg, source: EX.EXDOSE, notes: Missing on observations., algorithm: "The amount given on a dose record, converted to the unit of AMT."}
DOSEA: {label: Actual Treatment Dose, unit: mg, source: EX.EXDOSE, algorithm: "The amount of the latest dose, carried forward to the records that follow it.", notes: Present on observations too; unlike AMT it gives no dose.}
DOSETDD: {label: Total Daily Amount of Dose Received, unit: mg, source: EX.EXDOSE, algorithm: The sum of the subject's doses on the day of the record., notes: For comparing regimens of different frequency.}
DOSEDUR: {label: Duration Of Dose Administration, unit: h, source: "EX.EXSTDTC, EX.EXENDTC", notes: Infusions only., algorithm: End of the infusion minus its start.}
RATE: {label: Infusion Rate, unit: mg/h, notes: "0 for a bolus; -1 or -2 where the model estimates the rate or the duration.", algorithm: AMT divided by the duration of the infusion.}
II: {label: Dosing Interval, unit: h, twin: ADDL, source: EX.EXDOSFRQ, algorithm: The time between repeated doses., notes: Needed wherever ADDL or SS is above 0.}
ADDL: {label: Number Of Additional Doses, data_type: integer, twin: II, source: EX, notes: Does not count the dose of the record itself., algorithm: How many equal doses follow at intervals of II before the next dose record.}
SS: {label: Steady State, data_type: integer, origin: Assigned, codelist: steady-state, notes: Dose records only. Needs a dosing interval.}
FORM: {label: Drug Formulation, type: Char, length: 40, twin: FORMN, codelist: formulation, predecessor: EX.EXDOSFRM, notes: As it was given., guidance: Keep in the codelist only the forms that were given.}
FORMN: {label: Drug Formulation (N), data_type: integer, origin: Assigned, twin: FORM, codelist: formulation, notes: FORM as a number., formula: 'encode(FORM)'}
ROUTE: {label: Route of Administration, type: Char, length: 40, twin: ROUTEN, codelist: route, predecessor: EX.EXROUTE, notes: As it was given., guidance: Keep in the codelist only the routes that were used.}
ROUTEN: {label: Route of Administration (N), data_type: integer, origin: Assigned, twin: ROUTE, codelist: route, notes: ROUTE as a number., formula: 'encode(ROUTE)'}
ARM: {label: Description of Planned Arm, type: Char, length: 200, twin: ARMN, predecessor: ADSL.ARM, notes: The arm to which the subject was assigned.}
ARMN: {label: Arm (N), data_type: integer, twin: ARM, algorithm: One whole number for each value of ARM., notes: ARM as a number.}
ACTARM: {label: Description of Actual Arm, type: Char, length: 200, twin: ACTARMN, predecessor: ADSL.ACTARM, notes: Differs from ARM if the subject received another treatment.}
ACTARMN: {label: Actual Arm (N), data_type: integer, twin: ACTARM, algorithm: One whole number for each value of ACTARM., notes: ACTARM as a number.}
COHORT: {label: Cohort Subject Enrolled Into, data_type: integer, twin: COHORTC, algorithm: One whole number for each value of COHORTC., notes: COHORTC as a number.}
COHORTC: {label: Cohort Subject Enrolled into (C), type: Char, length: 100, origin: Assigned, twin: COHORT, source: ADSL, notes: As the protocol names it.}

# Covariates
WT: {label: Body Weight, meaning: weight, unit: kg, rounding: "0.1", source: VS.VSSTRESN, notes: Varies with time., algorithm: The latest weight measured on or before the date of the record.}
WTBL: {label: Baseline Body Weight, meaning: weight, unit: kg, rounding: "0.1", source: VS.VSSTRESN, algorithm: The weight that VS flags as baseline., notes: Constant within a subject.}
HTBL: {label: Baseline Body Height, meaning: height, unit: cm, rounding: "0.1", source: VS.VSSTRESN, algorithm: "The height that VS flags as baseline, or else the first.", notes: Constant within a subject.}
BMIBL: {label: Baseline Body Mass Index, meaning: bmi, unit: kg/m2, rounding: "0.1", source: VS, formula: 'bmi(weight: WTBL, height: HTBL)', notes: Computed from unrounded weight and height.}
BSABL: {label: Body Surface Area at Baseline, meaning: bsa, unit: m2, rounding: "0.01", source: VS, formula: 'bsa_du_bois(weight: WTBL, height: HTBL)', notes: Computed from unrounded weight and height.}
AGE: {label: Age, meaning: age, unit: year, predecessor: ADSL.AGE, notes: At baseline.}
AGETPT: {label: Age at Analysis Timepoint, meaning: age, unit: year, source: DM.BRTHDTC, notes: For children and long studies., algorithm: "Days from birth to the record, divided by 365.25."}
SEX: {label: Sex, meaning: sex, type: Char, length: 1, twin: SEXN, codelist: sex, predecessor: ADSL.SEX, notes: Copied unchanged.}
SEXN: {label: Sex (N), meaning: sex, data_type: integer, origin: Assigned, twin: SEX, codelist: sex, source: SEX, notes: SEX as a number., formula: 'encode(SEX)'}
RACE: {label: Race, meaning: race, type: Char, length: 60, twin: RACEN, codelist: race, predecessor: ADSL.RACE, notes: Copied unchanged., guidance: "The codelist has all of CDISC's races. If a study reports MULTIPLE, add that term and clear the NCI code of the codelist."}
RACEN: {label: Race (N), meaning: race, data_type: integer, origin: Assigned, twin: RACE, codelist: race, source: RACE, notes: RACE as a number., formula: 'encode(RACE)'}
ARACE: {label: Analysis Race, meaning: race, type: Char, length: 60, twin: ARACEN, codelist: analysis-race, source: ADSL.RACE, algorithm: "White, Black or African American and Asian as reported; any other reported race is OTHER; none reported is UNKNOWN.", notes: Race as grouped for this analysis.}
ARACEN: {label: Analysis Race (N), meaning: race, data_type: integer, origin: Assigned, twin: ARACE, codelist: analysis-race, notes: ARACE as a number., formula: 'encode(ARACE)'}
AETHNIC: {label: Analysis Ethnicity, type: Char, length: 40, twin: AETHNICN, codelist: ethnicity, source: ADSL.ETHNIC, algorithm: ETHNIC as reported; UNKNOWN if it is not., notes: Ethnicity as grouped for this analysis.}
AETHNICN: {label: Analysis Ethnicity (N), data_type: integer, origin: Assigned, twin: AETHNIC, codelist: ethnicity, notes: AETHNIC as a number., formula: 'encode(AETHNIC)'}
REGION: {label: Geographic Region, type: Char, length: 40, twin: REGIONN, source: ADSL.COUNTRY, algorithm: Countries grouped as the analysis plan says., guidance: List the countries of each region.}
REGIONN: {label: Geographic Region (N), data_type: integer, twin: REGION, algorithm: One whole number for each value of REGION., notes: REGION as a number.}
COUNTRY: {label: Country, type: Char, length: 3, twin: COUNTRYN, predecessor: ADSL.COUNTRY, notes: The three-letter code of ISO 3166.}
COUNTRYL: {label: Country Full Name, type: Char, length: 60, twin: COUNTRY, algorithm: The ISO 3166 name of COUNTRY., notes: COUNTRY in words.}
COUNTRYN: {label: Country (N), data_type: integer, twin: COUNTRY, algorithm: One whole number for each value of COUNTRY., notes: COUNTRY as a number.}
CREATBL: {label: Baseline Creatinine Serum, meaning: creatinine, unit: mg/dL, rounding: "0.01", source: LB.LBSTRESN, algorithm: The serum creatinine that LB flags as baseline., notes: Constant within a subject., guidance: Check the unit of each laboratory.}
CRCLBL: {label: Baseline Creatinine Clearance, meaning: clearance, unit: mL/min, rounding: "0.1", source: "LB, VS, ADSL", formula: 'cockcroft_gault(creatinine: CREATBL, age: AGE, weight: WTBL, sex: SEX)', notes: Uses actual body weight and is not capped.}
EGFRBL:
  notes: Constant within a subject.
  guidance: Check the formula against the analysis plan. Try offers CKD-EPI 2021 and MDRD.
  label: Baseline eGFR
  unit: mL/min/1.73m2
  rounding: "0.1"
  source: LB, VS, ADSL
  meaning: egfr
  formula: |-
    if convert(AGE, "year") > 18 then ckd_epi_2009(creatinine: CREATBL, age: AGE, sex: SEX, black: RACE)
    else schwartz(creatinine: CREATBL, height: HTBL)
TBILBL: {label: Baseline Total Bilirubin, meaning: bilirubin, unit: mg/dL, rounding: "0.01", source: LB.LBSTRESN, algorithm: The last total bilirubin before the first dose., notes: Constant within a subject., guidance: Check the unit of each laboratory.}
ASTBL: {label: Baseline Aspartate Transaminase, meaning: ast, unit: U/L, source: LB.LBSTRESN, algorithm: The last AST before the first dose., notes: Constant within a subject.}
ALTBL: {label: Baseline Alanine Transaminase, meaning: alt, unit: U/L, source: LB.LBSTRESN, algorithm: The last ALT before the first dose., notes: Constant within a subject.}

# Efficacy endpoints
BOR: {label: Best Overall Response, type: Char, length: 20, group: Best overall response, twin: BORN, codelist: response, source: ADRS, algorithm: The best confirmed response before progression or further therapy., notes: By the criteria in BORCRT.}
BORN: {label: Best Overall Response (N), data_type: integer, origin: Assigned, group: Best overall response, twin: BOR, codelist: response, notes: BOR as a number., formula: 'encode(BOR)'}
BORPER: {label: BOR Assessed by, type: Char, length: 40, group: Best overall response, predecessor: RS.RSEVAL, notes: The investigator or an independent reviewer.}
BORCRT: {label: BOR Criteria, type: Char, length: 40, group: Best overall response, predecessor: RS.RSCAT, notes: "The criteria with their version, such as RECIST 1.1."}
PFSC: {label: Censoring Progression-Free Survival, data_type: integer, group: Progression-free survival, codelist: censoring, source: ADTTE.CNSR, notes: "Runs as CNSR does in ADaM: 0 is an event, 1 is censored.", algorithm: "0 if the subject progressed or died, else 1."}
PFSD: {label: Time to Progression-Free Survival, unit: day, group: Progression-free survival, source: ADTTE.AVAL, algorithm: "Date of progression, death or censoring minus the start date in ADTTE, plus 1.", notes: PFSC says whether it ends in an event.}
PFSM: {label: Time to Progression-Free Survival, unit: month, rounding: "0.01", group: Progression-free survival, formula: PFSD, notes: A month is a twelfth of 365.25 days.}
OSC: {label: Censoring Overall Survival, data_type: integer, group: Overall survival, codelist: censoring, source: ADTTE.CNSR, notes: "Runs as CNSR does in ADaM: 0 is an event, 1 is censored.", algorithm: "0 if the subject died, else 1."}
OSD: {label: Time to Overall Survival, unit: day, group: Overall survival, source: ADTTE.AVAL, algorithm: "Date of death or last contact minus the start date in ADTTE, plus 1.", notes: OSC says whether it ends in an event.}
OSM: {label: Time to Overall Survival, unit: month, rounding: "0.01", group: Overall survival, formula: OSD, notes: A month is a twelfth of 365.25 days.}

# Safety endpoints
GR3F: {label: Flag of Gr3+ AE, data_type: integer, group: Grade 3+ adverse event, codelist: occurrence, source: ADAE, notes: "1 is an event, the opposite of CNSR in ADaM.", algorithm: "1 if the subject had any treatment-emergent adverse event of grade 3 or more, else 0."}
GR3C: {label: AE Term of Gr3+ AE, type: Char, length: 200, group: Grade 3+ adverse event, source: ADAE.AEDECOD, algorithm: The preferred term of the first event that GR3F counts., notes: Empty where GR3F is 0.}
GR3M: {label: Time to Gr3+ AE, unit: month, rounding: "0.01", group: Grade 3+ adverse event, formula: GR3D, notes: A month is a twelfth of 365.25 days.}
GR3D: {label: Time to Gr3+ AE, unit: day, group: Grade 3+ adverse event, source: ADAE.ASTDT, algorithm: "Onset of the first event that GR3F counts, or else the end of safety follow-up, minus the date of the first dose, plus 1.", notes: Censored where GR3F is 0.}
AEDCDF: {label: Flag of AE-DC/D, data_type: integer, group: Adverse event leading to discontinuation or death, codelist: occurrence, source: ADAE, notes: "1 is an event, the opposite of CNSR in ADaM.", algorithm: "1 if the subject had any treatment-emergent adverse event leading to discontinuation or death, else 0."}
AEDCDC: {label: AE Term of AE-DC/D, type: Char, length: 200, group: Adverse event leading to discontinuation or death, source: ADAE.AEDECOD, algorithm: The preferred term of the first event that AEDCDF counts., notes: Empty where AEDCDF is 0.}
AEDCDM: {label: Time to AE-DC/D, unit: month, rounding: "0.01", group: Adverse event leading to discontinuation or death, formula: AEDCDD, notes: A month is a twelfth of 365.25 days.}
AEDCDD: {label: Time to AE-DC/D, unit: day, group: Adverse event leading to discontinuation or death, source: ADAE.ASTDT, algorithm: "Onset of the first event that AEDCDF counts, or else the end of safety follow-up, minus the date of the first dose, plus 1.", notes: Censored where AEDCDF is 0.}
IMAEF: {label: Flag of Immune-Mediated AE, data_type: integer, group: Immune-mediated adverse event, codelist: occurrence, source: ADAE, notes: "1 is an event, the opposite of CNSR in ADaM.", algorithm: "1 if the subject had any treatment-emergent immune-mediated adverse event, else 0."}
IMAEC: {label: AE Term of Immune-Mediated AE, type: Char, length: 200, group: Immune-mediated adverse event, source: ADAE.AEDECOD, algorithm: The preferred term of the first event that IMAEF counts., notes: Empty where IMAEF is 0.}
IMAEM: {label: Time to Immune-Mediated AE, unit: month, rounding: "0.01", group: Immune-mediated adverse event, formula: IMAED, notes: A month is a twelfth of 365.25 days.}
IMAED: {label: Time to Immune-Mediated AE, unit: day, group: Immune-mediated adverse event, source: ADAE.ASTDT, algorithm: "Onset of the first event that IMAEF counts, or else the end of safety follow-up, minus the date of the first dose, plus 1.", notes: Censored where IMAEF is 0.}
IMAEGR2F: {label: Flag of Gr2+ IMAE, data_type: integer, group: Grade 2+ immune-mediated adverse event, codelist: occurrence, source: ADAE, notes: "1 is an event, the opposite of CNSR in ADaM.", algorithm: "1 if the subject had any treatment-emergent immune-mediated adverse event of grade 2 or more, else 0."}
IMAEGR2C: {label: AE Term of Gr2+ IMAE, type: Char, length: 200, group: Grade 2+ immune-mediated adverse event, source: ADAE.AEDECOD, algorithm: The preferred term of the first event that IMAEGR2F counts., notes: Empty where IMAEGR2F is 0.}
IMAEGR2M: {label: Time to Gr2+ IMAE, unit: month, rounding: "0.01", group: Grade 2+ immune-mediated adverse event, formula: IMAEGR2D, notes: A month is a twelfth of 365.25 days.}
IMAEGR2D: {label: Time to Gr2+ IMAE, unit: day, group: Grade 2+ immune-mediated adverse event, source: ADAE.ASTDT, algorithm: "Onset of the first event that IMAEGR2F counts, or else the end of safety follow-up, minus the date of the first dose, plus 1.", notes: Censored where IMAEGR2F is 0.}
DRAEDCDF: {label: Flag of Drug-Related AE-DC/D, data_type: integer, group: Drug-related event leading to discontinuation or death, codelist: occurrence, source: ADAE, notes: "1 is an event, the opposite of CNSR in ADaM.", algorithm: "1 if the subject had any treatment-emergent drug-related adverse event leading to discontinuation or death, else 0."}
DRAEDCDC: {label: AE Term of Drug-Related AE-DC/D, type: Char, length: 200, group: Drug-related event leading to discontinuation or death, source: ADAE.AEDECOD, algorithm: The preferred term of the first event that DRAEDCDF counts., notes: Empty where DRAEDCDF is 0.}
DRAEDCDM: {label: Time to Drug-Related AE-DC/D, unit: month, rounding: "0.01", group: Drug-related event leading to discontinuation or death, formula: DRAEDCDD, notes: A month is a twelfth of 365.25 days.}
DRAEDCDD: {label: Time to Drug-Related AE-DC/D, unit: day, group: Drug-related event leading to discontinuation or death, source: ADAE.ASTDT, algorithm: "Onset of the first event that DRAEDCDF counts, or else the end of safety follow-up, minus the date of the first dose, plus 1.", notes: Censored where DRAEDCDF is 0.}
DRGR2F: {label: Flag of Drug-Related Gr2+ AE, data_type: integer, group: Drug-related grade 2+ adverse event, codelist: occurrence, source: ADAE, notes: "1 is an event, the opposite of CNSR in ADaM.", algorithm: "1 if the subject had any treatment-emergent drug-related adverse event of grade 2 or more, else 0."}
DRGR2C: {label: AE Term of Drug-Related Gr2+ AE, type: Char, length: 200, group: Drug-related grade 2+ adverse event, source: ADAE.AEDECOD, algorithm: The preferred term of the first event that DRGR2F counts., notes: Empty where DRGR2F is 0.}
DRGR2M: {label: Time to Drug-Related Gr2+ AE, unit: month, rounding: "0.01", group: Drug-related grade 2+ adverse event, formula: DRGR2D, notes: A month is a twelfth of 365.25 days.}
DRGR2D: {label: Time to Drug-Related Gr2+ AE, unit: day, group: Drug-related grade 2+ adverse event, source: ADAE.ASTDT, algorithm: "Onset of the first event that DRGR2F counts, or else the end of safety follow-up, minus the date of the first dose, plus 1.", notes: Censored where DRGR2F is 0.}
DRGR3F: {label: Flag of Drug-Related Gr3+ AE, data_type: integer, group: Drug-related grade 3+ adverse event, codelist: occurrence, source: ADAE, notes: "1 is an event, the opposite of CNSR in ADaM.", algorithm: "1 if the subject had any treatment-emergent drug-related adverse event of grade 3 or more, else 0."}
DRGR3C: {label: AE Term of Drug-Related Gr3+ AE, type: Char, length: 200, group: Drug-related grade 3+ adverse event, source: ADAE.AEDECOD, algorithm: The preferred term of the first event that DRGR3F counts., notes: Empty where DRGR3F is 0.}
DRGR3M: {label: Time to Drug-Related Gr3+ AE, unit: month, rounding: "0.01", group: Drug-related grade 3+ adverse event, formula: DRGR3D, notes: A month is a twelfth of 365.25 days.}
DRGR3D: {label: Time to Drug-Related Gr3+ AE, unit: day, group: Drug-related grade 3+ adverse event, source: ADAE.ASTDT, algorithm: "Onset of the first event that DRGR3F counts, or else the end of safety follow-up, minus the date of the first dose, plus 1.", notes: Censored where DRGR3F is 0.}
DRAEF: {label: Flag of Drug-Related AE, data_type: integer, group: Drug-related adverse event, codelist: occurrence, source: ADAE, notes: "1 is an event, the opposite of CNSR in ADaM.", algorithm: "1 if the subject had any treatment-emergent drug-related adverse event, else 0."}
DRAEC: {label: AE Term of Drug-Related AE, type: Char, length: 200, group: Drug-related adverse event, source: ADAE.AEDECOD, algorithm: The preferred term of the first event that DRAEF counts., notes: Empty where DRAEF is 0.}
DRAEM: {label: Time to Drug-Related AE, unit: month, rounding: "0.01", group: Drug-related adverse event, formula: DRAED, notes: A month is a twelfth of 365.25 days.}
DRAED: {label: Time to Drug-Related AE, unit: day, group: Drug-related adverse event, source: ADAE.ASTDT, algorithm: "Onset of the first event that DRAEF counts, or else the end of safety follow-up, minus the date of the first dose, plus 1.", notes: Censored where DRAEF is 0.}

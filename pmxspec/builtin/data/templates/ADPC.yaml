description: ADaM concentrations, ready for non-compartmental analysis.
data_model: ADaM
general:
  dataset_name: ADPC
  dataset_label: Pharmacokinetic Concentrations Analysis
  dataset_class: BASIC DATA STRUCTURE
  subclass: NON-COMPARTMENTAL ANALYSIS
  standard: ADaMIG 1.3
  record_structure: One record per subject per analyte per time point per reference dose
  sort_keys: [STUDYID, USUBJID, PARAMCD, AVISITN, ARRLT]
required: [STUDYID, USUBJID, TRTA, TRTAN, PARAM, PARAMCD, AVAL, AVALU, AVISIT, AVISITN, ADTM, PCRFTDTM,
  NRRLT, ARRLT, RRLTU, DOSEA, DOSEU, PCSPEC, PCLLOQ]
variables:
  STUDYID:
  USUBJID:
  ASEQ:
  TRTP:
  TRTPN:
  TRTA:
  TRTAN:
  SAFFL:
  AGE:
  SEX:
  RACE:
  PARAM: {notes: The analyte with its specimen and unit.}
  PARAMCD:
  PARAMN:
  AVAL: {algorithm: "PC.PCSTRESN. Below the limit of quantification, as the analysis plan says.", guidance: Mark an imputed record with DTYPE.}
  AVALU: {algorithm: "", predecessor: PC.PCSTRESU}
  DTYPE: {notes: COPY on a trough that also starts the next profile.}
  AVISIT:
  AVISITN:
  ATPT:
  ATPTN:
  ADTM: {algorithm: The date and time in PC.PCDTC.}
  FANLDTM: &moment {label: First Datetime of Dose for Analyte, data_type: integer, display_format: DATETIME20., algorithm: The start in EX of the first dose of the analyte's drug., notes: Time 0 of AFRLT.}
  PCRFTDTM: {<<: *moment, label: Reference Datetime of Dose for Analyte, algorithm: The start in EX of the dose that begins this profile., notes: Time 0 of ARRLT.}
  NFRLT: &hours {label: Nom. Rel. Time from Analyte First Dose, data_type: float, significant_digits: 2, algorithm: Planned hours from the first dose., notes: For summaries.}
  AFRLT: {<<: *hours, label: Act. Rel. Time from Analyte First Dose, algorithm: "", formula: (ADTM - FANLDTM) / 3600, notes: In hours. Negative before the first dose.}
  NRRLT: {<<: *hours, label: Nominal Rel. Time from Ref. Dose, algorithm: Planned hours from the reference dose.}
  ARRLT: {<<: *hours, label: Actual Rel. Time from Ref. Dose, algorithm: "", formula: (ADTM - PCRFTDTM) / 3600, notes: In hours. Negative before the dose.}
  MRRLT: {<<: *hours, label: Modified Rel. Time from Ref. Dose, algorithm: "", formula: "max(ARRLT, 0)", notes: A sample before the dose counts as time 0.}
  RRLTU: {label: Rel. Time from Ref. Dose Unit, type: Char, length: 10, origin: Assigned, assigned_value: h, notes: The unit of the relative times.}
  DOSEP: {label: Planned Treatment Dose, data_type: float, significant_digits: 3, origin: Protocol, notes: In DOSEU.}
  DOSEA: {label: Actual Treatment Dose, data_type: float, significant_digits: 3, algorithm: EX.EXDOSE of the reference dose., notes: In DOSEU.}
  DOSEU: {label: Treatment Dose Units, type: Char, length: 20, codelist: dose-unit, predecessor: EX.EXDOSU, notes: That of the reference dose.}
  ROUTE: {label: Route, type: Char, length: 40, codelist: cdisc-route, predecessor: EX.EXROUTE, notes: That of the reference dose.}
  PCSPEC: {label: Specimen Material Type, type: Char, length: 40, predecessor: PC.PCSPEC, notes: Copied unchanged.}
  PCSTRESC: {label: Character Result/Finding in Std Format, type: Char, length: 40, predecessor: PC.PCSTRESC, notes: Shows which results are below the limit.}
  PCLLOQ: {label: Lower Limit of Quantitation, data_type: float, significant_digits: 3, predecessor: PC.PCLLOQ, notes: In the unit of AVAL.}
  NCAXFL: {label: PK NCA Exclusion Flag, type: Char, length: 1, codelist: yes-only, origin: Assigned, twin: NCA1XRS, notes: The record stays in the dataset.}
  NCA1XRS: {label: Reason 1 for PK NCA Exclusion, type: Char, length: 200, origin: Assigned, twin: NCAXFL, notes: In the pharmacokineticist's words.}
  SRCDOM:
  SRCVAR:
  SRCSEQ:

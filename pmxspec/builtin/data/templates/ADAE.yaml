description: ADaM adverse events, with treatment emergence and first occurrences.
data_model: ADaM
general:
  dataset_name: ADAE
  dataset_label: Adverse Events Analysis Dataset
  dataset_class: OCCURRENCE DATA STRUCTURE
  subclass: ADVERSE EVENT
  standard: ADaMIG 1.3
  record_structure: One record per subject per adverse event
  sort_keys: [STUDYID, USUBJID, AEDECOD, ASTDT, AESEQ]
required: [STUDYID, USUBJID, TRTA, TRTAN, SAFFL, AESEQ, AETERM, AEDECOD, AEBODSYS, AESER, ASTDT, TRTEMFL]
variables:
  STUDYID:
  USUBJID:
  SITEID:
  TRTA:
  TRTAN:
  SAFFL:
  AGE:
  SEX:
  RACE:
  TRTSDT:
  TRTEDT:
  AESEQ: {label: Sequence Number, data_type: integer, mandatory: true, predecessor: AE.AESEQ, notes: Leads back to the record in AE.}
  AETERM: {label: Reported Term for the Adverse Event, type: Char, length: 200, mandatory: true, predecessor: AE.AETERM, notes: For listings.}
  AEDECOD: {label: Dictionary-Derived Term, type: Char, length: 200, codelist: meddra, predecessor: AE.AEDECOD, notes: The preferred term.}
  AEBODSYS: {label: Body System or Organ Class, type: Char, length: 200, codelist: meddra, predecessor: AE.AEBODSYS, notes: The class under which tables count the event.}
  AESEV: {label: Severity/Intensity, type: Char, length: 8, codelist: aesev, predecessor: AE.AESEV, notes: Copied unchanged.}
  AESEVN: {label: Severity/Intensity (N), data_type: integer, origin: Assigned, twin: AESEV, codelist: aesev, formula: encode(AESEV), notes: Finds the worst event.}
  AESER: {label: Serious Event, type: Char, length: 1, codelist: ny, predecessor: AE.AESER, notes: Copied unchanged.}
  AEREL: {label: Causality, type: Char, length: 40, predecessor: AE.AEREL, notes: Copied unchanged.}
  AEACN: {label: Action Taken with Study Treatment, type: Char, length: 20, codelist: acn, predecessor: AE.AEACN, notes: Copied unchanged.}
  AEOUT: {label: Outcome of Adverse Event, type: Char, length: 40, codelist: out, predecessor: AE.AEOUT, notes: Copied unchanged.}
  AESTDTC: {label: Start Date/Time of Adverse Event, type: Char, data_type: partialDatetime, predecessor: AE.AESTDTC, notes: Shows what was imputed.}
  AEENDTC: {label: End Date/Time of Adverse Event, type: Char, data_type: partialDatetime, predecessor: AE.AEENDTC, notes: Shows what was imputed.}
  ASTDT: {label: Analysis Start Date, data_type: integer, display_format: DATE9., algorithm: "The date in AE.AESTDTC, imputed as the analysis plan says.", guidance: Add ASTDTF if any date is imputed.}
  ASTDTF: {label: Analysis Start Date Imputation Flag, type: Char, length: 1, codelist: datefl, algorithm: The largest part of ASTDT that was imputed., notes: Blank for a whole date.}
  ASTDY: {label: Analysis Start Relative Day, data_type: integer, formula: if ASTDT >= TRTSDT then ASTDT - TRTSDT + 1 else ASTDT - TRTSDT, notes: There is no day 0.}
  AENDT: {label: Analysis End Date, data_type: integer, display_format: DATE9., algorithm: The date in AE.AEENDTC., notes: Missing while the event goes on.}
  AENDY: {label: Analysis End Relative Day, data_type: integer, formula: if AENDT >= TRTSDT then AENDT - TRTSDT + 1 else AENDT - TRTSDT, notes: There is no day 0.}
  ADURN: {label: Analysis Duration (N), data_type: integer, twin: ADURU, formula: AENDT - ASTDT + 1, notes: Both ends count.}
  ADURU: {label: Analysis Duration Units, type: Char, length: 4, origin: Assigned, assigned_value: DAYS, twin: ADURN, notes: Blank where ADURN is missing.}
  TRTEMFL: {label: Treatment Emergent Analysis Flag, type: Char, length: 1, codelist: yes-only, algorithm: Y if the event starts or worsens from the first dose to the end of the window after the last., guidance: State the window.}
  AOCCFL: &first {label: 1st Occurrence within Subject Flag, type: Char, length: 1, codelist: yes-only, group: First occurrences, algorithm: Y on the subject's first treatment-emergent event., notes: Counting it counts subjects.}
  AOCCSFL: {<<: *first, label: 1st Occurrence of SOC Flag, algorithm: Y on the subject's first treatment-emergent event of each AEBODSYS.}
  AOCCPFL: {<<: *first, label: 1st Occurrence of Preferred Term Flag, algorithm: Y on the subject's first treatment-emergent event of each AEDECOD.}

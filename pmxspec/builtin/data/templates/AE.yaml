description: SDTM adverse events, coded with MedDRA.
data_model: SDTM
general:
  dataset_name: AE
  dataset_label: Adverse Events
  dataset_class: EVENTS
  standard: SDTMIG 3.3
  record_structure: One record per adverse event per subject
  sort_keys: [STUDYID, USUBJID, AEDECOD, AESTDTC, AESEQ]
  domain: AE
  repeating: "Yes"
required: [STUDYID, DOMAIN, USUBJID, AESEQ, AETERM, AELLT, AELLTCD, AEDECOD, AEPTCD, AEHLT, AEHLTCD, AEHLGT,
  AEHLGTCD, AEBODSYS, AEBDSYCD, AESOC, AESOCCD, AESER, AEACN, AEREL, AESTDTC, AEENDTC]
variables:
  STUDYID:
  DOMAIN: {assigned_value: AE}
  USUBJID:
  AESEQ:
  AESPID:
  AETERM: {label: Reported Term for the Adverse Event, type: Char, length: 200, mandatory: true, role: Topic, origin: Collected, notes: In the investigator's words.}
  AELLT: &term {label: Lowest Level Term, type: Char, length: 200, role: Variable Qualifier, codelist: meddra, origin: Assigned, notes: From coding. The study names the version of MedDRA.}
  AELLTCD: &code {label: Lowest Level Term Code, data_type: integer, role: Variable Qualifier, origin: Assigned, notes: MedDRA's number for the term.}
  AEDECOD: {<<: *term, label: Dictionary-Derived Term, mandatory: true, role: Synonym Qualifier, notes: The preferred term.}
  AEPTCD: {<<: *code, label: Preferred Term Code}
  AEHLT: {<<: *term, label: High Level Term}
  AEHLTCD: {<<: *code, label: High Level Term Code}
  AEHLGT: {<<: *term, label: High Level Group Term}
  AEHLGTCD: {<<: *code, label: High Level Group Term Code}
  AEBODSYS: {<<: *term, label: Body System or Organ Class, role: Record Qualifier, notes: The class under which tables count the event.}
  AEBDSYCD: {<<: *code, label: Body System or Organ Class Code}
  AESOC: {<<: *term, label: Primary System Organ Class}
  AESOCCD: {<<: *code, label: Primary System Organ Class Code}
  AESEV: {label: Severity/Intensity, type: Char, length: 8, role: Record Qualifier, codelist: aesev, origin: Collected, notes: The worst during the event.}
  AESER: &answer {label: Serious Event, type: Char, length: 1, role: Record Qualifier, codelist: ny, origin: Collected, notes: Y if any criterion of seriousness is met.}
  AEACN: {label: Action Taken with Study Treatment, type: Char, length: 20, role: Record Qualifier, codelist: acn, origin: Collected, notes: Because of this event.}
  AEREL: {label: Causality, type: Char, length: 40, role: Record Qualifier, origin: Collected, notes: The investigator's judgement., guidance: List the form's choices as a codelist.}
  AEOUT: {label: Outcome of Adverse Event, type: Char, length: 40, role: Record Qualifier, codelist: out, origin: Collected, notes: At the last contact.}
  AESCONG: &criterion {<<: *answer, label: Congenital Anomaly or Birth Defect, group: Criteria of seriousness, notes: One criterion of seriousness.}
  AESDISAB: {<<: *criterion, label: Persist or Signif Disability/Incapacity}
  AESDTH: {<<: *criterion, label: Results in Death}
  AESHOSP: {<<: *criterion, label: Requires or Prolongs Hospitalization}
  AESLIFE: {<<: *criterion, label: Is Life Threatening}
  AESMIE: {<<: *criterion, label: Other Medically Important Serious Event}
  AETOXGR: {label: Standard Toxicity Grade, type: Char, length: 1, role: Record Qualifier, origin: Collected, notes: The digit alone., guidance: Name the scale in the comment.}
  EPOCH:
  AESTDTC: {label: Start Date/Time of Adverse Event}
  AEENDTC: {label: End Date/Time of Adverse Event}
  AESTDY: {label: Study Day of Start of Adverse Event}
  AEENDY: {label: Study Day of End of Adverse Event}

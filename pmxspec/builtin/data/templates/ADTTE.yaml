description: ADaM times to events, with censoring.
data_model: ADaM
general:
  dataset_name: ADTTE
  dataset_label: Time-to-Event Analysis Dataset
  dataset_class: BASIC DATA STRUCTURE
  subclass: TIME-TO-EVENT
  standard: ADaMIG 1.3
  record_structure: One record per subject per parameter
  sort_keys: [STUDYID, USUBJID, PARAMCD]
required: [STUDYID, USUBJID, TRTP, TRTPN, PARAM, PARAMCD, AVAL, STARTDT, ADT, CNSR, EVNTDESC]
variables:
  STUDYID:
  USUBJID:
  SITEID:
  TRTP:
  TRTPN:
  TRTA:
  TRTAN:
  SAFFL:
  ITTFL:
  AGE:
  SEX:
  RACE:
  PARAM: {notes: "The endpoint with its unit, as in Overall Survival (days)."}
  PARAMCD:
  PARAMN:
  AVAL: {data_type: integer, significant_digits: null, minimum: "1", algorithm: "", formula: ADT - STARTDT + 1, notes: In days. Both ends count.}
  STARTDT: {label: Time-to-Event Origin Date for Subject, data_type: integer, display_format: DATE9., algorithm: "The date of randomization, or of the first dose.", guidance: Say which for each parameter.}
  ADT: {algorithm: "The date of the event, or of censoring.", guidance: Give each parameter a value-level row.}
  CNSR: {label: Censor, data_type: integer, mandatory: true, codelist: censoring, algorithm: 0 if the event was seen and 1 if not., notes: "0 is an event, the reverse of what R's survival package expects."}
  EVNTDESC: {label: Event or Censoring Description, type: Char, length: 200, algorithm: "Which event occurred, or why the time is censored.", guidance: List the wordings as a codelist.}
  CNSDTDSC: {label: Censor Date Description, type: Char, length: 200, algorithm: Which date the time is censored at., notes: Blank for an event.}
  SRCDOM:
  SRCVAR:
  SRCSEQ:

description: Any ADaM dataset of parameters over time, such as ADVS or ADLB.
data_model: ADaM
general:
  dataset_name: ""
  dataset_label: ""
  dataset_class: BASIC DATA STRUCTURE
  standard: ADaMIG 1.3
  record_structure: One record per subject per parameter per analysis visit
  sort_keys: [STUDYID, USUBJID, PARAMCD, AVISITN]
required: [STUDYID, USUBJID, TRTP, TRTPN, PARAM, PARAMCD, AVAL, AVISIT, AVISITN]
variables:
  STUDYID:
  USUBJID:
  SITEID:
  ASEQ:
  TRTP:
  TRTPN:
  TRTA:
  TRTAN:
  TRTSDT:
  SAFFL:
  ITTFL:
  AGE:
  SEX:
  RACE:
  ADT:
  ADTM:
  ADY:
  AVISIT:
  AVISITN:
  ATPT:
  ATPTN:
  PARAM:
  PARAMCD:
  PARAMN:
  PARCAT1:
  AVAL:
  AVALC:
  BASE:
  CHG:
  PCHG:
  DTYPE:
  ANRLO: {label: Analysis Normal Range Lower Limit, data_type: float, significant_digits: 3, twin: ANRHI, algorithm: The lower limit of the source record., notes: In the unit of AVAL.}
  ANRHI: {label: Analysis Normal Range Upper Limit, data_type: float, significant_digits: 3, twin: ANRLO, algorithm: The upper limit of the source record., notes: In the unit of AVAL.}
  ANRIND: {label: Analysis Reference Range Indicator, type: Char, length: 6, codelist: range-indicator, formula: if AVAL < ANRLO then "LOW" else if AVAL > ANRHI then "HIGH" else "NORMAL", notes: A value on a limit is normal.}
  ABLFL:
  ANL01FL:
  SRCDOM:
  SRCVAR:
  SRCSEQ:

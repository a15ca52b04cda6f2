description: ADaM pharmacokinetic parameters, ready for summaries.
data_model: ADaM
general:
  dataset_name: ADPP
  dataset_label: Pharmacokinetic Parameters Analysis
  dataset_class: BASIC DATA STRUCTURE
  standard: ADaMIG 1.3
  record_structure: One record per subject per analyte per parameter per analysis visit
  sort_keys: [STUDYID, USUBJID, PARCAT1, PARAMCD, AVISITN]
required: [STUDYID, USUBJID, TRTA, TRTAN, PARAM, PARAMCD, PARCAT1, AVAL, AVALU, AVISIT, AVISITN]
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
  PARAM: {algorithm: PP.PPTEST with its unit., origin: Derived}
  PARAMCD: {predecessor: PP.PPTESTCD, origin: Predecessor}
  PARAMN:
  PARCAT1: {predecessor: PP.PPCAT, origin: Predecessor, notes: The analyte.}
  AVAL: {algorithm: "", predecessor: PP.PPSTRESN, notes: Unrounded.}
  AVALC: {algorithm: "", predecessor: PP.PPSTRESC}
  AVALU: {algorithm: "", predecessor: PP.PPSTRESU}
  AVISIT: {algorithm: The visit of the dose in PP.PPRFTDTC., notes: Names the profile.}
  AVISITN:
  PPSPEC: {label: Specimen Material Type, type: Char, length: 40, predecessor: PP.PPSPEC, notes: Copied unchanged.}
  ANL01FL: {algorithm: Y if the parameter meets the analysis plan's criteria for summaries., notes: Such as the extrapolated part of an area.}
  SRCDOM:
  SRCVAR:
  SRCSEQ:

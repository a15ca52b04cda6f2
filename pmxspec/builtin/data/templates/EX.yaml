description: SDTM doses of the study treatment.
data_model: SDTM
general:
  dataset_name: EX
  dataset_label: Exposure
  dataset_class: INTERVENTIONS
  standard: SDTMIG 3.3
  record_structure: One record per constant dosing interval per subject
  sort_keys: [STUDYID, USUBJID, EXTRT, EXSTDTC]
  domain: EX
  repeating: "Yes"
required: [STUDYID, DOMAIN, USUBJID, EXSEQ, EXTRT, EXDOSE, EXDOSU, EXDOSFRM, EXSTDTC, EXENDTC]
variables:
  STUDYID:
  DOMAIN: {assigned_value: EX}
  USUBJID:
  EXSEQ:
  EXGRPID:
  EXTRT: {label: Name of Treatment, type: Char, length: 200, mandatory: true, role: Topic, origin: Protocol, notes: Unblinded.}
  EXCAT: {label: Category of Treatment, type: Char, length: 40, role: Grouping Qualifier, origin: Assigned, notes: For studies with several kinds of treatment.}
  EXDOSE: {label: Dose, data_type: float, significant_digits: 3, minimum: "0", role: Record Qualifier, origin: Collected, notes: For each administration. 0 for placebo.}
  EXDOSU: {label: Dose Units, type: Char, length: 20, role: Variable Qualifier, codelist: dose-unit, origin: Collected, notes: The unit of EXDOSE.}
  EXDOSFRM: {label: Dose Form, type: Char, length: 40, role: Variable Qualifier, codelist: frm, origin: Protocol, guidance: Keep the forms that this study uses.}
  EXDOSFRQ: {label: Dosing Frequency per Interval, type: Char, length: 20, role: Variable Qualifier, codelist: freq, origin: Protocol, notes: Needed to turn an interval into single doses.}
  EXROUTE: {label: Route of Administration, type: Char, length: 40, role: Variable Qualifier, codelist: cdisc-route, origin: Protocol, guidance: Keep the routes that this study uses.}
  EXLOT: {label: Lot Number, type: Char, length: 40, role: Record Qualifier, origin: Collected, notes: Of the product that was given.}
  EXADJ: {label: Reason for Dose Adjustment, type: Char, length: 200, role: Record Qualifier, origin: Collected, notes: On the first record of the changed dose.}
  VISITNUM:
  VISIT:
  EPOCH:
  EXSTDTC: {label: Start Date/Time of Treatment}
  EXENDTC: {label: End Date/Time of Treatment}
  EXSTDY: {label: Study Day of Start of Treatment}
  EXENDY: {label: Study Day of End of Treatment}

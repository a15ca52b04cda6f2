description: SDTM concentrations of a drug and its metabolites.
data_model: SDTM
general:
  dataset_name: PC
  dataset_label: Pharmacokinetics Concentrations
  dataset_class: FINDINGS
  standard: SDTMIG 3.3
  record_structure: One record per analyte per specimen per time point per subject
  sort_keys: [STUDYID, USUBJID, PCTESTCD, PCSPEC, VISITNUM, PCDTC]
  domain: PC
  repeating: "Yes"
required: [STUDYID, DOMAIN, USUBJID, PCSEQ, PCTESTCD, PCTEST, PCORRES, PCORRESU, PCSTRESC, PCSTRESN,
  PCSTRESU, PCNAM, PCSPEC, PCLLOQ, VISITNUM, VISIT, PCDTC]
variables:
  STUDYID:
  DOMAIN: {assigned_value: PC}
  USUBJID:
  PCSEQ:
  PCGRPID:
  PCREFID: {label: Reference ID, type: Char, length: 40, role: Identifier, origin: Collected, notes: The number on the sample.}
  PCTESTCD: {label: Pharmacokinetic Test Short Name, type: Char, length: 8, mandatory: true, role: Topic, origin: Assigned, notes: One for each analyte., guidance: List them as a codelist.}
  PCTEST: {label: Pharmacokinetic Test Name, type: Char, length: 40, mandatory: true, role: Synonym Qualifier, origin: Assigned, notes: The name of the analyte.}
  PCORRES: {notes: "As the laboratory reports it, such as <0.05 or BLQ."}
  PCORRESU:
  PCSTRESC:
  PCSTRESN: {notes: Missing below the limit of quantification. Imputing is for ADaM.}
  PCSTRESU:
  PCSTAT:
  PCREASND: {label: Reason Test Not Done}
  PCNAM: {label: Vendor Name, type: Char, length: 200, role: Record Qualifier, origin: Collected, origin_source: Vendor, notes: The bioanalytical laboratory.}
  PCSPEC:
  PCLLOQ: {label: Lower Limit of Quantitation, data_type: float, significant_digits: 3, minimum: "0", role: Variable Qualifier, origin: Collected, origin_source: Vendor, notes: In the standard unit.}
  PCULOQ: {label: Upper Limit of Quantitation, data_type: float, significant_digits: 3, minimum: "0", role: Variable Qualifier, origin: Collected, origin_source: Vendor, notes: In the standard unit.}
  VISITNUM:
  VISIT:
  EPOCH:
  PCDTC: {label: Date/Time of Specimen Collection}
  PCENDTC: {label: End Date/Time of Specimen Collection, notes: "For a collection over an interval, as of urine."}
  PCDY: {label: Actual Study Day of Specimen Collection}
  PCTPT:
  PCTPTNUM:
  PCELTM:
  PCTPTREF:
  PCRFTDTC:

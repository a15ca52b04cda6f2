description: SDTM parameters of each concentration profile.
data_model: SDTM
general:
  dataset_name: PP
  dataset_label: Pharmacokinetics Parameters
  dataset_class: FINDINGS
  standard: SDTMIG 3.3
  record_structure: One record per parameter per concentration profile per subject
  sort_keys: [STUDYID, USUBJID, PPCAT, PPSPEC, PPRFTDTC, PPTESTCD]
  domain: PP
  repeating: "Yes"
required: [STUDYID, DOMAIN, USUBJID, PPSEQ, PPTESTCD, PPTEST, PPCAT, PPORRES, PPORRESU, PPSTRESC,
  PPSTRESN, PPSTRESU, PPSPEC, PPRFTDTC]
variables:
  STUDYID:
  DOMAIN: {assigned_value: PP}
  USUBJID:
  PPSEQ:
  PPGRPID: {notes: With RELREC it ties a profile to its concentrations.}
  PPTESTCD: {label: Parameter Short Name, type: Char, length: 8, mandatory: true, role: Topic, origin: Assigned, guidance: "Pick the codelist PKPARMCD from the terminology: CMAX, TMAX, AUCLST."}
  PPTEST: {label: Parameter Name, type: Char, length: 40, mandatory: true, role: Synonym Qualifier, origin: Assigned, notes: PPTESTCD in words.}
  PPCAT: {label: Parameter Category, type: Char, length: 40, role: Grouping Qualifier, origin: Assigned, notes: "The analyte, as PCTEST names it."}
  PPSCAT: {label: Parameter Subcategory, type: Char, length: 40, role: Grouping Qualifier, origin: Assigned, notes: The kind of analysis.}
  PPORRES: {algorithm: From the non-compartmental analysis of PC., origin: Derived, notes: As the software reports it.}
  PPORRESU: {origin: Assigned}
  PPSTRESC:
  PPSTRESN:
  PPSTRESU:
  PPSTAT:
  PPREASND: {label: Reason Parameter Not Calculated}
  PPSPEC: {origin: Assigned}
  PPRFTDTC:
  PPSTINT: &interval {label: Planned Start of Assessment Interval, type: Char, data_type: durationDatetime, role: Timing, origin: Protocol, group: Interval, notes: "For a partial area, counted from the dose."}
  PPENINT: {<<: *interval, label: Planned End of Assessment Interval}

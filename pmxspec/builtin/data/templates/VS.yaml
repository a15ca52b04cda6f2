description: SDTM vital signs, height and weight.
data_model: SDTM
general:
  dataset_name: VS
  dataset_label: Vital Signs
  dataset_class: FINDINGS
  standard: SDTMIG 3.3
  record_structure: One record per vital sign measurement per time point per visit per subject
  sort_keys: [STUDYID, USUBJID, VSTESTCD, VISITNUM, VSDTC]
  domain: VS
  repeating: "Yes"
required: [STUDYID, DOMAIN, USUBJID, VSSEQ, VSTESTCD, VSTEST, VSORRES, VSORRESU, VSSTRESC, VSSTRESN,
  VSSTRESU, VSLOBXFL, VISITNUM, VISIT, VSDTC]
variables:
  STUDYID:
  DOMAIN: {assigned_value: VS}
  USUBJID:
  VSSEQ:
  VSTESTCD: {label: Vital Signs Test Short Name, type: Char, length: 8, mandatory: true, role: Topic, codelist: vstestcd, origin: Assigned, guidance: Keep the tests that this study makes.}
  VSTEST: {label: Vital Signs Test Name, type: Char, length: 40, mandatory: true, role: Synonym Qualifier, origin: Assigned, formula: meaning(VSTESTCD), notes: VSTESTCD in words.}
  VSPOS: {label: Vital Signs Position of Subject, type: Char, length: 20, role: Record Qualifier, codelist: position, origin: Collected, notes: For blood pressure and pulse.}
  VSORRES:
  VSORRESU: {codelist: vsresu}
  VSSTRESC:
  VSSTRESN:
  VSSTRESU: {codelist: vsresu}
  VSSTAT:
  VSREASND:
  VSLOC: {label: Location of Vital Signs Measurement, type: Char, length: 40, role: Record Qualifier, origin: Collected, notes: The part of the body.}
  VSLOBXFL: {label: Last Observation Before Exposure Flag, type: Char, length: 1, role: Record Qualifier, codelist: yes-only, algorithm: Y on each test's last result before DM.RFXSTDTC., notes: The analysis baseline is defined in ADaM.}
  VISITNUM:
  VISIT:
  VISITDY:
  EPOCH:
  VSDTC: {label: Date/Time of Measurements}
  VSDY: {label: Study Day of Vital Signs}
  VSTPT:
  VSTPTNUM:
  VSELTM:
  VSTPTREF:

# Variables that SDTM's domains share. In a name, -- stands for the domain.
STUDYID: {label: Study Identifier, type: Char, length: 40, mandatory: true, role: Identifier, origin: Protocol, notes: The same on every record of the study.}
DOMAIN: {label: Domain Abbreviation, type: Char, length: 2, mandatory: true, role: Identifier, origin: Assigned, notes: The two letters of this domain.}
USUBJID: {label: Unique Subject Identifier, type: Char, length: 60, mandatory: true, role: Identifier, algorithm: "STUDYID, SITEID and SUBJID with hyphens between, as in DM.", notes: One person has one value across all studies of the product.}
--SEQ: {label: Sequence Number, data_type: integer, mandatory: true, role: Identifier, formula: "position(per: USUBJID)", notes: With USUBJID it names one record.}
--GRPID: {label: Group ID, type: Char, length: 40, role: Identifier, origin: Assigned, notes: Ties together records of one subject in this domain.}
--SPID: {label: Sponsor-Defined Identifier, type: Char, length: 20, role: Identifier, origin: Collected, notes: The line number on the form.}
--ORRES: {label: Result or Finding in Original Units, type: Char, length: 40, role: Result Qualifier, origin: Collected, notes: Exactly as it was reported.}
--ORRESU: {label: Original Units, type: Char, length: 40, role: Variable Qualifier, origin: Collected, notes: The unit in which the result was reported.}
--STRESC: {label: Character Result/Finding in Std Format, type: Char, length: 40, role: Result Qualifier, algorithm: "The original result in the standard unit, as text.", notes: Filled whenever there is an original result.}
--STRESN: {label: Numeric Result/Finding in Standard Units, data_type: float, significant_digits: 3, role: Result Qualifier, algorithm: The standard result as a number., notes: Missing where the result is no number.}
--STRESU: {label: Standard Units, type: Char, length: 40, role: Variable Qualifier, origin: Assigned, notes: One unit for each test.}
--STAT: {label: Completion Status, type: Char, length: 8, role: Record Qualifier, origin: Collected, codelist: nd, twin: --REASND, notes: Blank where there is a result.}
--REASND: {label: Reason Not Performed, type: Char, length: 200, role: Record Qualifier, origin: Collected, twin: --STAT, notes: Only on a record that is not done.}
--SPEC: {label: Specimen Material Type, type: Char, length: 40, role: Record Qualifier, origin: Collected, notes: Such as PLASMA or URINE.}
VISITNUM: {label: Visit Number, data_type: float, significant_digits: 1, role: Timing, origin: Assigned, twin: VISIT, notes: Sorts the visits. An unplanned one takes a decimal.}
VISIT: {label: Visit Name, type: Char, length: 40, role: Timing, origin: Assigned, twin: VISITNUM, notes: As the protocol calls it.}
VISITDY: {label: Planned Study Day of Visit, data_type: integer, role: Timing, origin: Protocol, notes: Missing for an unplanned visit.}
EPOCH: {label: Epoch, type: Char, length: 40, role: Timing, codelist: epoch, algorithm: The epoch of the element in SE during which the record starts., guidance: Add the epochs of this study to the codelist.}
--DY: {data_type: integer, role: Timing, algorithm: "Days from DM.RFSTDTC to the date of the record, plus 1 from that day on.", notes: There is no day 0. Missing where a date is partial.}
--STDY: {data_type: integer, role: Timing, algorithm: "Days from DM.RFSTDTC to the start, plus 1 from that day on.", notes: There is no day 0. Missing where a date is partial.}
--ENDY: {data_type: integer, role: Timing, algorithm: "Days from DM.RFSTDTC to the end, plus 1 from that day on.", notes: There is no day 0. Missing where a date is partial.}
--DTC: &moment {type: Char, data_type: partialDatetime, role: Timing, origin: Collected, notes: "ISO 8601, as precise as it is known. Never imputed."}
--STDTC: *moment
--ENDTC: *moment
--TPT: {label: Planned Time Point Name, type: Char, length: 40, role: Timing, origin: Protocol, twin: --TPTNUM, notes: As the protocol words it.}
--TPTNUM: {label: Planned Time Point Number, data_type: float, significant_digits: 2, role: Timing, origin: Assigned, twin: --TPT, notes: Sorts the time points.}
--ELTM: {label: Planned Elapsed Time from Time Point Ref, type: Char, data_type: durationDatetime, role: Timing, origin: Protocol, twin: --TPTREF, notes: "An ISO 8601 duration, such as PT2H or -PT15M."}
--TPTREF: {label: Time Point Reference, type: Char, length: 40, role: Timing, origin: Protocol, notes: "What the time points count from, such as the morning dose."}
--RFTDTC: {label: Date/Time of Reference Point, type: Char, data_type: partialDatetime, role: Timing, algorithm: The start in EX of the dose that the record refers to., notes: ISO 8601.}

# A term is [text value, number, meaning, NCI code]. Trailing parts may be left out.
sex: {name: Sex, nci_code: C66731, terms: [[M, 1, Male, C20197], [F, 2, Female, C16576]]}
race:
  name: Race
  terms: &races
    - [WHITE, 1, White]
    - [BLACK OR AFRICAN AMERICAN, 2, Black or African American]
    - [ASIAN, 3, Asian]
    - [OTHER, 4, Other]
    - [UNKNOWN, 5, Unknown]
analysis-race: {name: Analysis race, terms: *races}
ethnicity:
  name: Ethnicity
  terms: [[HISPANIC OR LATINO, 1, Hispanic or Latino], [NOT HISPANIC OR LATINO, 2, Not Hispanic or Latino], [UNKNOWN, 3, Unknown]]
no-yes: {name: No or yes, nci_code: C66742, terms: [["N", 0, "No", C49487], ["Y", 1, "Yes", C49488]]}
subject-type: {name: Subject type, terms: [[HEALTHY VOLUNTEER, 1, Healthy volunteer], [PATIENT, 2, Patient]]}
event:
  name: Event
  terms: [["", 0, Observation], ["", 1, Dose], ["", 2, Other event], ["", 3, Reset], ["", 4, Reset and dose]]
missing-dv: {name: Missing result, terms: [["", 0, DV is used], ["", 1, DV is missing or not used]]}
exclusion: {name: Exclusion, terms: [["", 0, Included], ["", 1, Excluded]]}
steady-state:
  name: Steady state
  terms: [["", 0, Not at steady state], ["", 1, At steady state], ["", 2, "At steady state, added to earlier doses"]]
formulation: {name: Formulation, terms: [[TABLET, 1, Tablet], [CAPSULE, 2, Capsule], [SOLUTION, 3, Solution], [INJECTION, 4, Injection]]}
route: {name: Route, terms: [[ORAL, 1, Oral], [INTRAVENOUS, 2, Intravenous], [SUBCUTANEOUS, 3, Subcutaneous], [INTRAMUSCULAR, 4, Intramuscular]]}
response:
  name: Response
  terms: [[CR, 1, Complete response], [PR, 2, Partial response], [SD, 3, Stable disease], [PD, 4, Progressive disease], [NE, 5, Not evaluable]]
censoring: {name: Censoring, terms: [["", 0, Event], ["", 1, Censored]]}
occurrence: {name: Occurrence, terms: [["", 0, No event], ["", 1, Event]]}

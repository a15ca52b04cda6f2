# The standard library. Its names are those of the built-in templates.
populations:
  - {id: itt, name: Intent-to-Treat Population, condition: ITTFL = "Y"}
  - {id: safety, name: Safety Population, condition: SAFFL = "Y"}
groups:
  - {id: control, name: Placebo, value: Placebo}
  - {id: active, name: Active, value: Active}
sources:
  - {id: adsl, name: ADSL, texts: "ITTFL, SAFFL, EOSSTT"}
  - {id: adae, name: ADAE, texts: "TRTEMFL, AESER"}
  - {id: adlb, name: ADLB, texts: "PARAMCD, ANL01FL"}
  - {id: adeff, name: ADEFF, texts: "PARAMCD, AVISIT", numbers: BASE}
  - {id: adtte, name: ADTTE, texts: PARAMCD}
  - {id: adpc, name: ADPC, texts: "PCSPEC, DTYPE", numbers: NFRLT}
  - {id: adpp, name: ADPP, texts: PPSPEC}
displays:
  - id: disposition
    kind: Disposition
    number: 14.1.1
    title: Disposition of Subjects
    population: Intent-to-Treat Population
    total: true
    sections:
      - {id: treated, label: Treated, show: Categories, where: SAFFL = "Y"}
      - {id: status, label: End of study, show: Categories, variables: [EOSSTT], categories: "COMPLETED | Completed\nDISCONTINUED | Discontinued"}
      - {id: reason, label: Reason for discontinuation, show: Categories, variables: [DCSREAS], where: EOSSTT = "DISCONTINUED"}
  - id: baseline
    kind: Baseline characteristics
    number: 14.1.2
    title: Demographic and Baseline Characteristics
    population: Intent-to-Treat Population
    total: true
    sections:
      - {id: age, label: Age (years), variables: [AGE]}
      - {id: sex, label: Sex, show: Categories, variables: [SEX], categories: "F | Female\nM | Male"}
      - {id: race, label: Race, show: Categories, variables: [RACE]}
      - {id: weight, label: Weight (kg), variables: [WEIGHTBL], decimals: 2}
      - {id: bmi, label: BMI (kg/m2), variables: [BMIBL], decimals: 2}
  - id: efficacy
    kind: Efficacy summary
    number: 14.2.1
    title: Change from Baseline in the Primary Endpoint
    population: Intent-to-Treat Population
    dataset: ADEFF
    where: PARAMCD = "PRIMARY" and AVISIT = "Week 24"
    purpose: PRIMARY OUTCOME MEASURE
    footnotes: The model has treatment and the baseline value.
    sections:
      - {id: values, label: Week 24, variables: [BASE, AVAL, CHG]}
      - {id: model, label: Analysis of the change, show: Treatment difference, variables: [CHG, BASE], decimals: 2}
  - id: survival
    kind: Kaplan-Meier plot
    number: 14.2.2
    title: Overall Survival
    population: Intent-to-Treat Population
    dataset: ADTTE
    where: PARAMCD = "OS"
    purpose: SECONDARY OUTCOME MEASURE
    sections:
      - {id: time, label: Time (days), show: Time to event, variables: [AVAL, CNSR]}
  - id: events
    kind: Adverse events
    number: 14.3.1
    title: Treatment-Emergent Adverse Events by System Organ Class and Preferred Term
    population: Safety Population
    treatment: TRT01A
    dataset: ADAE
    where: TRTEMFL = "Y"
    threshold: "5"
    sections:
      - {id: terms, label: Subjects with any event, show: Incidence, variables: [AEBODSYS, AEDECOD]}
  - id: laboratory
    kind: Laboratory change from baseline
    number: 14.3.2
    title: Laboratory Values and Their Change from Baseline
    population: Safety Population
    treatment: TRT01A
    dataset: ADLB
    where: ANL01FL = "Y"
    sections:
      - {id: alt, label: Alanine aminotransferase (U/L), variables: [AVAL, CHG], by: AVISIT, categories: "Week 2\nWeek 24", where: PARAMCD = "ALT"}
  - id: concentrations
    kind: PK concentrations
    number: 14.4.1
    title: Plasma Concentrations by Nominal Time
    population: Safety Population
    treatment: TRT01A
    dataset: ADPC
    where: PCSPEC = "PLASMA" and DTYPE is missing
    derive: HOURS = round(NFRLT, 0.01)
    decimals: 3
    sections:
      - {id: level, label: Concentration by hours from the first dose, show: Geometric summary, variables: [AVAL], by: HOURS}
  - id: parameters
    kind: PK parameters
    number: 14.4.2
    title: Plasma PK Parameters
    population: Safety Population
    treatment: TRT01A
    dataset: ADPP
    where: PPSPEC = "PLASMA"
    decimals: 3
    sections:
      - {id: value, label: Parameter, show: Geometric summary, variables: [AVAL], by: PARAMCD}
  - id: covariates
    kind: Covariates by study
    number: 14.4.3
    title: Covariates of the Population PK Dataset by Study
    subjects: ADPPK
    treatment: STUDYID
    columns: Each value
    dataset: ADPPK
    total: true
    sections:
      - {id: age, label: Age (years), variables: [AGE]}
      - {id: weight, label: Weight (kg), variables: [WTBL], decimals: 2}
      - {id: egfr, label: eGFR (mL/min/1.73m2), variables: [EGFRBL]}
      - {id: sex, label: Sex, show: Categories, variables: [SEX], categories: "F | Female\nM | Male"}
      - {id: race, label: Race, show: Categories, variables: [RACE]}
  - id: listing
    kind: Listing
    number: 16.2.7
    title: Serious Adverse Events
    population: Safety Population
    treatment: TRT01A
    dataset: ADAE
    where: AESER = "Y"
    sections:
      - {id: subject, label: Subject, show: Column, variables: [USUBJID]}
      - {id: term, label: Preferred term, show: Column, variables: [AEDECOD]}
      - {id: start, label: Start, show: Column of dates, variables: [ASTDT]}
      - {id: end, label: End, show: Column of dates, variables: [AENDT]}
      - {id: severity, label: Severity, show: Column, variables: [AESEV]}
      - {id: cause, label: Causality, show: Column, variables: [AEREL]}
      - {id: outcome, label: Outcome, show: Column, variables: [AEOUT]}

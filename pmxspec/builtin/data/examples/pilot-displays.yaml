# For the ADaM datasets of the R Consortium's submission of the CDISC pilot study.
displays_from_the_library: [disposition, baseline, efficacy, survival, events, laboratory, listing]
info: {compound: Xanomeline}
general: {title: Displays of the CDISC pilot study, statistician: Mei Tanaka}
studies: [{study: CDISCPILOT01}]
groups:
  - {id: active, name: Xanomeline Low Dose, value: Xanomeline Low Dose}
  - {name: Xanomeline High Dose, value: Xanomeline High Dose}
subtitles: [{name: Blinded, text: Double-Blind Treatment Period}]
sources:
  - {id: adae, texts: "TRTEMFL, AESEV"}
  - {name: ADLBHY, texts: "PARAMCD, AVISIT", numbers: "AVAL, BASE"}
displays:
  - {id: disposition, orientation: Portrait}
  - id: baseline
    total: false
    orientation: Portrait
    decimals: 2
    sections:
      - {id: age, label: Age (years), variables: [AGE]}
      - {id: group, label: Age group, show: Categories, variables: [AGEGR1], categories: "<65\n65-80\n>80"}
      - {id: race, label: Race, show: Categories, variables: [RACE], categories: "WHITE\nBLACK OR AFRICAN AMERICAN\nAMERICAN INDIAN OR ALASKA NATIVE"}
      - {id: height, label: Height (cm), variables: [HEIGHTBL]}
      - {id: weight, label: Weight (kg), variables: [WEIGHTBL]}
      - {id: bmi, label: BMI (kg/m2), variables: [BMIBL]}
      - {id: mmse, label: MMSE total, variables: [MMSETOT]}
  - id: efficacy
    title: Change from Baseline in Bilirubin (umol/L) at Week 24
    dataset: ADLBHY
    derive: CHG = AVAL - BASE
    where: PARAMCD = "BILI" and AVISIT = "Week 24"
    purpose: EXPLORATORY OUTCOME MEASURE
    notes: It shows the form of an efficacy summary on a laboratory value.
  - {id: survival, title: Time to First Dermatologic Event, population: Safety Population, treatment: TRT01A, where: PARAMCD = "TTDE"}
  - {id: events, subtitles: Blinded}
  - {id: laboratory, dataset: ADLBHY, derive: CHG = AVAL - BASE, where: ""}
  - {id: listing, title: Severe Adverse Events, where: AESEV = "SEVERE"}

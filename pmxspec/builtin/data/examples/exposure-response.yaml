template: Exposure-Response
take: [GR3F, BOR, OSC, USUBJIDN, SEX, AGE, WTBL]
variables:
  - {name: CAVG1, label: Average Conc in Cycle 1, unit: ug/mL, rounding: 3 significant digits, missing: ".", origin: Derived, notes: AUC of the first dosing interval divided by its length., source: Final population PK model}
info: {compound: PMX-101, indication: NSCLC}
general:
  title: Exposure-response of PMX-101 for survival and severe adverse events
  project: PMX-101 first filing
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Tomás Ferreira
  description: Model-predicted exposure with the efficacy and safety endpoints of the pivotal study.
  inclusion_criteria: Treated subjects who are in the population PK analysis.
  delivery_date: 2027-04-12
studies: [{study: PMX101-017, cohorts: Arms A and B}]

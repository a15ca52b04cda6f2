template: PPK-CDISC
take: [APRLT, OCC, EXCLF, FLGREAS, CMT, ADDL, FORM, WTBL, AGE, CREATBL, CRCLBL]
variables:
  - {name: FED, label: Dose Taken with Food, data_type: integer, missing: "-99", origin: Collected, origin_source: Investigator, notes: 1 within 30 minutes of a meal; else 0., source: EX.EXFAST}
info: {compound: PMX-240, indication: Psoriasis}
general:
  title: Population PK of oral PMX-240
  project: PMX-240 phase 3 dose selection
  pk_scientist: Jonas Weber
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  description: Twice-daily doses and plasma concentrations, to estimate the effects of food and formulation.
  inclusion_criteria: All subjects on active treatment who have a sample after a dose.
  delivery_date: 2027-05-03
studies: [{study: PMX240-002, cohorts: Food-effect crossover}, {study: PMX240-011, cohorts: All active arms}]
pk_sources: [{study: PMX240-002, study_type: Phase 1, lock_type: Final}, {study: PMX240-011, study_type: Phase 2, lock_type: Final}]

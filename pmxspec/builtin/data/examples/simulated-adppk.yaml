template: PPK-CDISC
take: [RECSEQ, APRLT, CMT, ALLOQ, WTBL, HTBL, BMIBL, AGE, CREATBL, CRCLBL]
info: {compound: PMX-240, indication: Healthy}
general:
  title: Population PK of the simulated study, ready to build
  project: PMX-240 first in human
  pk_scientist: Jonas Weber
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  description: Open the tab Build, and choose the simulated study as the sources.
  inclusion_criteria: Subjects with a dose above 0. Doses are kept up to the day of the last sample.
  delivery_date: 2027-01-18
studies: [{study: PMX240-001, cohorts: "50, 100 and 200 mg"}]
population_pk_mappings: true
variables:
  - {name: CMT, origin: Derived, notes: 1 is the dose and 2 plasma.}

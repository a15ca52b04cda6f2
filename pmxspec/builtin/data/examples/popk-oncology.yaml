template: PPK-CDISC
take: [RECSEQ, APRLT, NFRLT, FLGREAS, CMT, BLQFL, RATE, DOSEDUR, WTBL, HTBL, BMIBL, BSABL, AGE, CREATBL, EGFRBL]
info: {compound: PMX-101, indication: NSCLC}
general:
  title: Population PK of PMX-101 in non-small cell lung cancer
  project: PMX-101 first filing
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Tomás Ferreira
  programmers: Priya Raman
  description: Infusions and serum concentrations from two studies, for the covariate model that supports a flat dose.
  inclusion_criteria: Subjects with at least one infusion of PMX-101 and one measurable concentration after it.
  location: /projects/pmx101/poppk/data
  development_path: /projects/pmx101/poppk/dev
  qc_path: /projects/pmx101/poppk/qc
  delivery_date: 2027-03-15
studies: [{study: PMX101-001, cohorts: "Dose escalation, 0.3 to 10 mg/kg"}, {study: PMX101-017, cohorts: Arms A and B}]
pk_sources: [{study: PMX101-001, study_type: Phase 1, lock_type: Final}, {study: PMX101-017, study_type: Phase 3, lock_type: Interim}]
clinical_sources:
  - {study: PMX101-001, statistician: Tomás Ferreira, sdtm_path: /studies/pmx101-001/sdtm, adam_path: /studies/pmx101-001/adam}
  - {study: PMX101-017, statistician: Mei Tanaka, sdtm_path: /studies/pmx101-017/sdtm, adam_path: /studies/pmx101-017/adam}
libraries: [{name: sdtm, path: /projects/pmx101/pooled/sdtm}, {name: adam, path: /projects/pmx101/pooled/adam}]
confirmations: [{note: Bioanalysis confirmed that the two assays were cross-validated; results are pooled without correction.}]

description: One record per subject, with safety and efficacy endpoints in groups.
general:
  dataset_name: ader
  dataset_label: Data for Exposure-Response Analysis
  dataset_class: ADAM OTHER
  record_structure: One record per subject
  sort_keys: [STUDYID, USUBJID]
required: [STUDYID, USUBJID]
variables: [STUDYID, USUBJID, GR3F, GR3C, GR3M, GR3D, AEDCDF, AEDCDC, AEDCDM, AEDCDD, IMAEF, IMAEC,
  IMAEM, IMAED, IMAEGR2F, IMAEGR2C, IMAEGR2M, IMAEGR2D, DRAEDCDF, DRAEDCDC, DRAEDCDM,
  DRAEDCDD, DRGR2F, DRGR2C, DRGR2M, DRGR2D, DRGR3F, DRGR3C, DRGR3M, DRGR3D, DRAEF, DRAEC,
  DRAEM, DRAED, BOR, BORN, BORPER, BORCRT, PFSC, PFSD, PFSM, OSC, OSD, OSM, PROJID, PROJIDN,
  STUDYIDN, USUBJIDN, RECSEQ, ARM, ARMN, ACTARM, ACTARMN, COHORT, COHORTC, RACE, RACEN, SEX,
  SEXN, AGE, COUNTRY, COUNTRYN, WTBL, HTBL, BMIBL, BSABL, ALTBL, ASTBL, CRCLBL, CREATBL,
  EGFRBL, TBILBL, FLGREAS, FLGREASC]
missing_data: |-
  Partial event dates are imputed as the statistical analysis plan of the study says.
  A missing covariate is left missing, and nothing is derived from it.
flags:
  - {number: 1, comment: No exposure estimate, description: The subject is not in the population PK analysis.}
  - {number: 2, comment: Endpoint not evaluable, description: The subject has no assessment after baseline.}

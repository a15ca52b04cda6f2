description: Population PK, after the CDISC ADaM popPK implementation guide 1.0.
general:
  dataset_name: adppk
  dataset_label: Data for Population PK Analysis
  dataset_class: BASIC DATA STRUCTURE
  record_structure: Several records per subject
  sort_keys: [STUDYID, USUBJID, AFRLT, EVID, DVID]
  unit_style: (unit)
required: [STUDYID, USUBJID, USUBJIDN, AFRLT, EVID, DV, MDV, AMT, SEX, SEXN, RACE, RACEN]
variables: [PROJID, PROJIDN, STUDYID, STUDYIDN, PART, SUBJTYP, SUBJTYPC, USUBJID, USUBJIDN, SUBJID,
  SUBJIDN, SITEID, SITEIDN, RECSEQ, AFRLT, RLTU, APRLT, NFRLT, NPRLT, OCC, EXCLF, EXCLFCOM,
  FLGREAS, FLGREASC, EVID, DVID, DVIDN, CMT, DV, AVAL, AVALU, USTRESC, MDV, AULOQ, ALLOQ,
  BLQFL, BLQFN, ALQFL, ALQFN, AMT, DOSEA, DOSETDD, DOSEDUR, RATE, II, ADDL, SS, FORM, FORMN,
  ROUTE, ROUTEN, ACYCLE, ACYCLEC, COHORT, COHORTC, UDTC, WT, WTBL, HTBL, BMIBL, BSABL, AGE,
  AGETPT, SEX, SEXN, RACE, RACEN, ARACE, ARACEN, AETHNIC, AETHNICN, REGION, REGIONN,
  COUNTRY, COUNTRYL, COUNTRYN, CREATBL, CRCLBL, EGFRBL, TBILBL, ASTBL, ALTBL]
missing_data: |-
  A sample without a date or time is kept and flagged; its time is not imputed.
  A dose without a time takes the time of the subject's previous dose, or else its planned time.
  A missing covariate is left missing, and nothing is derived from it.
flags:
  - number: 1
    required: true
    comment: Sample information missing
    description: The date, the time or the result of the sample is absent.
    condition: EVID = 0 and (AFRLT is missing or DV is missing and coalesce(BLQFL, "N") != "Y")
  - number: 2
    required: true
    comment: Below the quantification limit after the first dose
    description: The sample was taken after the first dose, and its result is below the lower limit.
    condition: |-
      EVID = 0 and BLQFL = "Y" and AFRLT > first_dose
      where first_dose = lowest(AFRLT, among: EVID in (1, 4), per: USUBJID)
  - number: 3
    required: true
    comment: Pre-dose sample on day 1
    description: The sample was taken at or before the time of the first dose.
    condition: |-
      EVID = 0 and AFRLT <= first_dose
      where first_dose = lowest(AFRLT, among: EVID in (1, 4), per: USUBJID)
  - number: 4
    required: true
    comment: Duplicate sample with the same concentration
    description: An earlier record has the same subject, analyte, time and result. The first is not flagged.
    condition: "position(among: EVID = 0, per: (USUBJID, DVID, AFRLT, DV)) > 1"
  - number: 5
    comment: Outlier
    description: The pharmacometrician judged the result implausible, and excluded the record as an outlier.
    condition: EVID = 0 and EXCLF = 1 and contains(lower(EXCLFCOM), "outlier")
  - number: 6
    required: true
    comment: Duplicate sample with a different concentration
    description: Records of the same subject, analyte and time disagree. All of them are flagged.
    condition: |-
      EVID = 0 and (most > least or below_limit > 0 and most is not missing)
      where least = lowest(DV, among: EVID = 0, per: (USUBJID, DVID, AFRLT)),
        most = highest(DV, among: EVID = 0, per: (USUBJID, DVID, AFRLT)),
        below_limit = count(among: EVID = 0 and BLQFL = "Y" and DV is missing, per: (USUBJID, DVID, AFRLT))

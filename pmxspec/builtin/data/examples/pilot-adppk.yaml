template: PPK-CDISC
take: [SUBJID, APRLT, CMT, AVALU, ALLOQ, BLQFL, WTBL, HTBL, BMIBL, BSABL, AGE, CREATBL, EGFRBL]
info: {compound: Xanomeline, indication: Alzheimer}
studies: [{study: CDISCPILOT01, cohorts: All}]
general:
  project: CDISC pilot study
  pk_scientist: Noor Haddad
  pharmacometrician: Ada Lindqvist
  statistician: Mei Tanaka
  delivery_date: 2027-02-01
  title: Population PK of xanomeline in the pilot study
  description: Daily patches with plasma and urine concentrations, from the pharmaverse's SDTM.
  inclusion_criteria: Subjects with a dose above 0. Doses are kept up to the day of the last sample.
  sort_keys: [STUDYID, USUBJID, AFRLT, EVID, CMT]
population_pk_mappings: true
variables:
  - {name: DV, unit: ug/mL}
  - {name: CMT, origin: Derived, notes: "1 is the dose, 2 plasma and 3 urine."}
  - {name: WTBL, rounding: ""}
  - {name: HTBL, rounding: ""}
  - {name: BMIBL, rounding: ""}
  - {name: BSABL, rounding: ""}
  - {name: CREATBL, rounding: "", unit: umol/L}
  - {name: EGFRBL, rounding: ""}
codelists:
  - id: race
    terms:
      - {id: t1, text: AMERICAN INDIAN OR ALASKA NATIVE, number: "1"}
      - {id: t2, text: ASIAN, number: "2"}
      - {id: t3, text: BLACK OR AFRICAN AMERICAN, number: "3"}
      - {id: t4, text: NATIVE HAWAIIAN OR OTHER PACIFIC ISLANDER, number: "4"}
      - {id: t5, text: WHITE, number: "5"}
derivations:
  - {variable: SUBJIDN, algorithm: "", formula: number(SUBJID)}
  - {variable: DV, algorithm: The numeric result as the laboratory gave it.}
  - {variable: BSABL, formula: "bsa_mosteller(weight: WTBL, height: HTBL)"}
  - {variable: EGFRBL, formula: "ckd_epi_2021(creatinine: CREATBL, age: AGE, sex: SEX)"}
mappings:
  - {id: dv, where: "", note: A 0 below the limit stays.}
  - {id: id, step: derive, value: number(SUBJID), by: "", note: Pooled studies need the step “number” instead.}
